import type { Socket } from 'node:net';
import type { Channel } from './channel.ts';
import type { RecordCutter } from './record-cutter.ts';

export interface Connection {
  socket: Socket;
  /** The TCP socket: `socket` itself, or the one under its TLS. */
  tcp: Socket;
  cutter?: RecordCutter;
}

/** A connection that Node's event loop carries. */
export function socketChannel({ socket, tcp, cutter }: Connection): Channel {
  const closed = new Promise<void>((resolve) => socket.on('close', () => resolve()));
  return {
    write(parts, then) {
      const written = then && ((error?: Error | null): void => void (error || then()));
      // Corked, they still make one write.
      if (parts.length > 1) socket.cork();
      parts.forEach((part, i) => void socket.write(part, i === parts.length - 1 ? written : undefined));
      if (parts.length > 1) socket.uncork();
    },
    end(how) {
      if (how === 'reset') tcp.resetAndDestroy();
      else if (how === 'fin') tcp.end();
      else socket.end();
    },
    isOpen: () => !socket.destroyed,
    listen: (onData) => void socket.on('data', onData).on('end', () => socket.destroy()),
    catchUp() {},
    setReading: (isReading) => void (isReading ? socket.resume() : socket.pause()),
    isReading: () => !socket.isPaused(),
    hasHeard(count) {
      if (socket.destroyed || socket.isPaused()) return true;
      return (socket.readableLength || cutter?.stream.readableLength ? 0 : tcp.bytesRead) >= count;
    },
    bytesHeard: () => tcp.bytesRead,
    bytesSent: () => (socket.writableLength > 0 ? undefined : tcp.bytesWritten),
    bytesWritten: () => tcp.bytesWritten,
    closed: () => closed,
  };
}
