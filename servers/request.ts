import type { Duplex } from 'node:stream';

const LONGEST_HEAD = 1 << 20;

/** The head of an HTTP request, as it was written. Most are never split into lines, which is slow. */
export class Request {
  readonly #head: string;

  constructor(head: string) {
    this.#head = head;
  }

  get line(): string {
    return this.#head.split('\r\n', 1)[0] ?? '';
  }

  get headers(): string[] {
    return this.#head.split('\r\n').slice(1);
  }

  /** A request that is meant for a proxy names a whole URL. */
  get path(): string {
    return /^[^ \r]* (?:\w+:\/\/[^/ \r]*)?([^ \r]*)/.exec(this.#head)?.[1] ?? '';
  }

  get key(): string | undefined {
    return /\r\nSec-WebSocket-Key:([^\r]*)/i.exec(this.#head)?.[1]?.trim();
  }

  get offersProtocol(): boolean {
    return /\r\nSec-WebSocket-Protocol:/i.test(this.#head);
  }
}

/** Takes a connection's bytes as they come. In the end it gives one head and what follows it, or finds that there is none. */
export function requestReader(): (data: Buffer) => { request: Request; rest?: Buffer } | 'more' | 'none' {
  let text = '';
  return (data) => {
    text += data.toString('latin1');
    const end = text.indexOf('\r\n\r\n');
    if (end < 0) return text.length > LONGEST_HEAD || !/^[A-Z]/.test(text) ? 'none' : 'more';
    const left = text.length - end - 4;
    return { request: new Request(text.slice(0, end)), rest: left > 0 ? data.subarray(-left) : undefined };
  };
}

/** Reads one head, and leaves what follows it to the next reader. A connection that gives none is closed. */
export function readRequest(socket: Duplex, onRequest: (request: Request) => void): void {
  const read = requestReader();
  const giveUp = (): void => void socket.destroy();
  function onData(data: Buffer): void {
    const found = read(data);
    if (found === 'none') giveUp();
    if (typeof found === 'string') return;
    socket.off('data', onData).off('end', giveUp);
    onRequest(found.request);
    if (found.rest) socket.unshift(found.rest);
  }
  socket.on('data', onData).on('end', giveUp);
}
