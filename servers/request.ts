import type { Duplex } from 'node:stream';
import { valuesOf } from '../model/case/handshake.ts';

const LONGEST_HEAD = 1 << 20;

/** The head of an HTTP request, as it was written. */
export interface Request {
  line: string;
  headers: string[];
  path: string;
  key?: string;
}

function requestOf(head: string): Request {
  const [line = '', ...headers] = head.split('\r\n');
  // A request that is meant for a proxy names a whole URL.
  const path = /^\S* (?:\w+:\/\/[^/ ]*)?(\S*)/.exec(line)?.[1] ?? '';
  return { line, headers, path, key: valuesOf(headers, 'Sec-WebSocket-Key')[0] };
}

/** Reads one head, and leaves what follows it to the next reader. A connection that gives none is closed. */
export function readRequest(socket: Duplex, onRequest: (request: Request) => void): void {
  let text = '';
  const giveUp = (): void => void socket.destroy();
  function onData(data: Buffer): void {
    text += data.toString('latin1');
    const end = text.indexOf('\r\n\r\n');
    if (end < 0 && (text.length > LONGEST_HEAD || !/^[A-Z]/.test(text))) giveUp();
    if (end < 0) return;
    socket.off('data', onData).off('end', giveUp);
    onRequest(requestOf(text.slice(0, end)));
    const left = text.length - end - 4;
    if (left > 0) socket.unshift(data.subarray(-left));
  }
  socket.on('data', onData).on('end', giveUp);
}
