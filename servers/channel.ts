import type { Socket } from 'node:net';
import type { Script } from '../model/case/case.ts';
import type { RecordCutter } from './record-cutter.ts';

export interface Connection {
  socket: Socket;
  /** The TCP socket: `socket` itself, or the one under its TLS. */
  tcp: Socket;
  cutter?: RecordCutter;
}

/** The server's end of one connection. Its counts are those of TCP, with TLS or without. */
export interface Channel {
  /** The client's and the server's. */
  ports: [number, number];
  /** Makes one write of all the parts, and calls `then` once the kernel has taken them. */
  write(parts: Uint8Array[], then?: () => void): void;
  /** Settles once the kernel has taken the end. */
  end(how: Script['end']): Promise<void>;
  isOpen(): boolean;
  /** From now on, hands over what the client sends. It closes when the client has. */
  listen(onData: (data: Buffer) => void): void;
  setReading(isReading: boolean): void;
  isReading(): boolean;
  /** Whether it has handed over so many bytes, or will hand over no more for now. */
  hasHeard(count: number): boolean;
  bytesHeard(): number;
  /** The bytes that the kernel has taken, or undefined while some are still on their way to it. */
  bytesSent(): number | undefined;
  /** The same with those that are on their way. */
  bytesWritten(): number;
  closed: Promise<void>;
}

export function channelOf({ socket, tcp, cutter }: Connection): Channel {
  return {
    ports: [tcp.remotePort ?? 0, tcp.localPort ?? 0],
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
      return new Promise((resolve) => (how ? tcp : socket).once('finish', resolve).once('close', () => resolve()));
    },
    isOpen: () => !socket.destroyed,
    listen: (onData) => void socket.on('data', onData).on('end', () => socket.destroy()),
    setReading: (isReading) => void (isReading ? socket.resume() : socket.pause()),
    isReading: () => !socket.isPaused(),
    hasHeard(count) {
      if (socket.destroyed || socket.isPaused()) return true;
      return (socket.readableLength || cutter?.stream.readableLength ? 0 : tcp.bytesRead) >= count;
    },
    bytesHeard: () => tcp.bytesRead,
    bytesSent: () => (socket.writableLength > 0 ? undefined : tcp.bytesWritten),
    bytesWritten: () => tcp.bytesWritten,
    closed: new Promise((resolve) => socket.on('close', () => resolve())),
  };
}
