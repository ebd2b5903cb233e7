import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';

const RECORD_HEADER = 5;

/** Lies between TLS and its socket. */
export interface RecordCutter {
  stream: Duplex;
  /** Lets half of the next record through, and holds all that follows. */
  cut(): void;
  release(): void;
}

export function recordCutter(tcp: Socket): RecordCutter {
  let held: Buffer[] | undefined;
  const stream = new Duplex({
    // It would take the TLS socket with it, and what that has not yet handed to a server that does not read.
    autoDestroy: false,
    read: () => void tcp.resume(),
    write(data: Buffer, _encoding, done) {
      const half = held?.length === 0 ? RECORD_HEADER + (data.readUInt16BE(3) >> 1) : 0;
      held?.push(data.subarray(half));
      if (!tcp.destroyed && (!held || half > 0)) tcp.write(held ? data.subarray(0, half) : data);
      done();
    },
    final(done) {
      tcp.end();
      done();
    },
    destroy(error, done) {
      tcp.destroy();
      done(error);
    },
  });
  tcp.on('data', (data: Buffer) => stream.push(data) || tcp.pause());
  // A server that is not reading must still get what has come.
  for (const event of ['end', 'close']) tcp.on(event, () => stream.push(null));
  return {
    stream,
    cut() {
      held = [];
    },
    release() {
      if (held?.length && !tcp.destroyed) tcp.write(Buffer.concat(held));
      held = undefined;
    },
  };
}
