import { hash } from 'node:crypto';
import type { Script } from '../model/case/case.ts';
import { ACCEPT, responseHead } from '../model/case/handshake.ts';
import type { RequestEvent, TraceEvent } from '../model/trace/trace.ts';
import type { Connection } from './channel.ts';
import type { Playback } from './playback.ts';
import type { Request } from './request.ts';

/** A request that the server is waiting for. */
export interface Booking {
  script: Script;
  note(event: TraceEvent): void;
  onRequest?(request: Request, route?: RequestEvent['route']): void;
  /** The response has begun, and the script is ready for its next step. */
  begin(playback: Playback, connection: Connection): void;
}

/** All that comes before the wire. The value of Sec-WebSocket-Accept is that of RFC 6455, 4.2.2. */
export function headFor(script: Script, request: Request): string {
  const accept = hash('sha1', `${request.key ?? ''}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`, 'base64');
  return responseHead(script, request.headers).replaceAll(ACCEPT, accept);
}
