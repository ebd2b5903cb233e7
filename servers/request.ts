import type { Duplex } from 'node:stream';

const LONGEST_HEAD = 1 << 20;

/** The head of an HTTP request, as it was written. */
export interface Request {
  line: string;
  headers: string[];
}

/** Reads one head, and leaves what follows it to the next reader. A connection that gives none is closed. */
export function readRequest(socket: Duplex, onRequest: (request: Request) => void): void {
  let text = '';
  const giveUp = (): void => void socket.destroy();
  function onData(data: Buffer): void {
    text += data.toString('latin1');
    const end = text.indexOf('\r\n\r\n');
    if (end < 0) {
      if (text.length > LONGEST_HEAD || !/^[A-Z]/.test(text)) giveUp();
      return;
    }
    socket.off('data', onData).off('end', giveUp);
    const [line = '', ...headers] = text.slice(0, end).split('\r\n');
    onRequest({ line, headers });
    if (text.length > end + 4) socket.unshift(Buffer.from(text.slice(end + 4), 'latin1'));
  }
  socket.on('data', onData).on('end', giveUp);
}

/** Its path. A request that is meant for a proxy names a whole URL. */
export const pathOf = ({ line }: Request): string => (line.split(' ')[1] ?? '').replace(/^\w+:\/\/[^/]*/, '');
