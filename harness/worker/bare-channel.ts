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
  onClose(listener: () => void): void;
}

/** The count of a call that has failed: none where it would block, and 0 if the client has gone, which its trace shows. */
const countAfter = (error: unknown): 0 | undefined =>
  (error as NodeJS.ErrnoException).code === 'EAGAIN' ? undefined : 0;

function readFrom(fd: number): number | undefined {
  try {
    return readSync(fd, block, 0, block.length, null);
  } catch (error) {
    return countAfter(error);
  }
}

function writeTo(fd: number, bytes: Uint8Array): number | undefined {
  try {
    return writeSync(fd, bytes, 0, bytes.length, null);
  } catch (error) {
    return countAfter(error);
  }
}

/** A connection that is only a descriptor. `serveUntil` gives it turns while something waits for it. */
export function bareChannel(fd: number, serveUntil: (isDone: () => boolean) => Promise<void>): BareChannel {
  let onData: ((data: Buffer) => void) | undefined;
  let afterClose: (() => void) | undefined;
  let isOpen = true;
  let isReading = true;
  let heard = 0;
  let sent = 0;
  let unsent: { bytes: Uint8Array; then?: () => void }[] = [];

  function close(): void {
    if (!isOpen) return;
    closeSync(fd);
    isOpen = false;
    unsent = [];
    afterClose?.();
  }

  function read(): void {
    for (let size: number | undefined = block.length; size === block.length && isOpen && isReading; ) {
      size = readFrom(fd);
      if (size === 0) close();
      if (!size) return;
      heard += size;
      onData?.(block.subarray(0, size));
    }
  }

  function flush(): void {
    for (let next = unsent[0]; next; next = unsent[0]) {
      const { bytes, then } = next;
      const size = writeTo(fd, bytes);
      // What the client has sent before it went may still be read.
      if (size === 0) unsent = [];
      if (!size) return;
      sent += size;
      if (size < bytes.length) {
        next.bytes = bytes.subarray(size);
        return;
      }
      unsent = unsent.slice(1);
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
      const first = parts[0];
      if (unsent.push({ bytes: first && parts.length === 1 ? first : Buffer.concat(parts), then }) === 1) flush();
    },
    end(how) {
      if (how !== 'reset') return halfClose(fd);
      resetAtClose(fd);
      close();
    },
    close,
    onClose(listener) {
      afterClose = listener;
    },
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
    closed() {
      // The client has usually closed by now, which then takes two reads at most to find.
      read();
      if (isOpen) read();
      return isOpen ? serveUntil(() => !isOpen) : undefined;
    },
  };
  return channel;
}
