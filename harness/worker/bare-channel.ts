import { closeSync, readSync, writeSync } from 'node:fs';
import type { Channel } from '../../servers/channel.ts';
import { halfClose, resetAtClose } from '../native/listener.ts';
import { POLL, tellReady, type Watched } from '../native/readiness.ts';

const block = Buffer.alloc(1 << 16);

export interface BareChannel extends Channel, Watched {
  /** Gives the reader these bytes, which an earlier one has left over. */
  handOver(data: Buffer): void;
  isWriting(): boolean;
  close(): void;
}

/** Undefined where the call would block. An error means that the client has gone, which its own trace shows. */
function countOf(call: () => number): number | undefined {
  try {
    return call();
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EAGAIN' ? undefined : 0;
  }
}

/** A connection that is only a descriptor. `serveUntil` gives it turns while something waits for it. */
export function bareChannel(fd: number, serveUntil: (isDone: () => boolean) => Promise<void>): BareChannel {
  let onData: ((data: Buffer) => void) | undefined;
  let [isOpen, isReading, heard, sent] = [true, true, 0, 0];
  const unsent: { bytes: Uint8Array; then?: () => void }[] = [];

  function close(): void {
    if (isOpen) closeSync(fd);
    isOpen = false;
    unsent.length = 0;
  }

  function read(): void {
    for (let size: number | undefined = block.length; size === block.length && isOpen && isReading; ) {
      size = countOf(() => readSync(fd, block, 0, block.length, null));
      if (size === 0) close();
      if (!size) return;
      heard += size;
      onData?.(Buffer.from(block.subarray(0, size)));
    }
  }

  function flush(): void {
    for (let next = unsent[0]; next; next = unsent[0]) {
      const { bytes, then } = next;
      const size = countOf(() => writeSync(fd, bytes));
      // What the client has sent before it went may still be read.
      if (size === 0) unsent.length = 0;
      if (!size) return;
      sent += size;
      next.bytes = bytes.subarray(size);
      if (size < bytes.length) return;
      unsent.shift();
      then?.();
    }
  }

  const channel: BareChannel = {
    fd,
    awaited: () => (isOpen && isReading ? POLL.IN : 0) | (unsent.length > 0 ? POLL.OUT : 0),
    onReady(events) {
      if (events & ~POLL.IN) flush();
      if (events & ~POLL.OUT) read();
    },
    write(parts, then) {
      const [first] = parts;
      if (unsent.push({ bytes: first && parts.length === 1 ? first : Buffer.concat(parts), then }) === 1) flush();
    },
    end(how) {
      if (how !== 'reset') return halfClose(fd);
      resetAtClose(fd);
      close();
    },
    close,
    isOpen: () => isOpen,
    isWriting: () => unsent.length > 0,
    listen(reader) {
      onData = reader;
    },
    handOver: (data) => onData?.(data),
    catchUp: () => tellReady([channel]),
    setReading(reads) {
      isReading = reads;
    },
    isReading: () => isReading,
    hasHeard(count) {
      if (heard < count) read();
      return heard >= count || !isOpen || !isReading;
    },
    bytesHeard: () => heard,
    bytesSent: () => (unsent.length > 0 ? undefined : sent),
    bytesWritten: () => unsent.reduce((sum, { bytes }) => sum + bytes.length, sent),
    async closed() {
      // The client has usually closed by now, which then takes two reads at most to find.
      read();
      if (isOpen) await serveUntil(() => !isOpen);
    },
  };
  return channel;
}
