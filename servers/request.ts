import type { Duplex } from 'node:stream';

const LONGEST_HEAD = 1 << 20;

/** The head of an HTTP request, as it was written. */
export interface Request {
  line: string;
  headers: string[];
}

/** Takes a connection's bytes as they come. In the end it gives one head and what follows it, or finds that there is none. */
export function requestReader(): (data: Buffer) => { request: Request; rest: Buffer } | 'more' | 'none' {
  let text = '';
  return (data) => {
    text += data.toString('latin1');
    const end = text.indexOf('\r\n\r\n');
    if (end < 0) return text.length > LONGEST_HEAD || !/^[A-Z]/.test(text) ? 'none' : 'more';
    const [line = '', ...headers] = text.slice(0, end).split('\r\n');
    return { request: { line, headers }, rest: data.subarray(data.length - (text.length - end - 4)) };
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
    if (found.rest.length > 0) socket.unshift(found.rest);
  }
  socket.on('data', onData).on('end', giveUp);
}

/** Its path. A request that is meant for a proxy names a whole URL. */
export const pathOf = ({ line }: Request): string => (line.split(' ')[1] ?? '').replace(/^\w+:\/\/[^/]*/, '');
