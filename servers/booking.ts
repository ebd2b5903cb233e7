import { hash } from 'node:crypto';
import type { Script } from '../model/case.ts';
import { ACCEPT, responseHead } from '../model/handshake.ts';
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

/** The head of each script's response to a request that offers no subprotocol, in pieces around `ACCEPT`. */
const usualHeads = new WeakMap<Script, string[]>();

/** All that comes before the wire. The value of Sec-WebSocket-Accept is that of RFC 6455, 4.2.2. */
export function headFor(script: Script, request: Request): string {
  const accept = hash('sha1', `${request.key ?? ''}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`, 'base64');
  if (request.offersProtocol) return responseHead(script, request.headers).replaceAll(ACCEPT, accept);
  if (!usualHeads.has(script)) usualHeads.set(script, responseHead(script, []).split(ACCEPT));
  return usualHeads.get(script)?.join(accept) ?? '';
}
