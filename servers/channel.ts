import type { Script } from '../model/case.ts';

/** The server's end of one connection, whatever carries it. */
export interface Channel {
  /** Makes one write of all the parts, and calls `then` once the kernel has taken them. */
  write(parts: Uint8Array[], then?: () => void): void;
  end(how: Script['end']): void;
  isOpen(): boolean;
  /** From now on, hands over what the client sends, in bytes that may change later. It closes when the client has. */
  listen(onData: (data: Buffer) => void): void;
  /** Hands over what has come, where that does not happen by itself. */
  catchUp(): void;
  setReading(isReading: boolean): void;
  isReading(): boolean;
  /** Whether it has handed over so many TCP bytes, or will hand over no more for now. */
  hasHeard(count: number): boolean;
  bytesHeard(): number;
  /** The TCP bytes that the kernel has taken, or undefined while some are still on their way to it. */
  bytesSent(): number | undefined;
  /** The same with those that are on their way. */
  bytesWritten(): number;
  /** Waits until the client has closed its side, unless it has already. */
  closed(): Promise<void> | undefined;
}
