import { hash } from 'node:crypto';
import type { Script } from '../model/case.ts';
import { ACCEPT, responseHead, valuesOf } from '../model/handshake.ts';
import type { RequestEvent, TraceEvent } from '../model/trace.ts';
import type { Playback } from './playback.ts';
import type { Request } from './request.ts';

/** A request that a server is waiting for. `Extra` is what that kind of server tells of the connection. */
export interface Booking<Extra = unknown> {
  script: Script;
  note(event: TraceEvent): void;
  onRequest?(request: Request, route?: RequestEvent['route']): void;
  /** The response has begun, and the script is ready for its next step. */
  begin(playback: Playback, extra: Extra): void;
}

export const keyOf = ({ headers }: Request): string | undefined => valuesOf(headers, 'Sec-WebSocket-Key')[0];

/** All that comes before the wire. The value of Sec-WebSocket-Accept is that of RFC 6455, 4.2.2. */
export function headFor(script: Script, request: Request): string {
  const accept = hash('sha1', `${keyOf(request) ?? ''}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`, 'base64');
  return responseHead(script, request.headers).replaceAll(ACCEPT, accept);
}
