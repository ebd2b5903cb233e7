import { acceptFor } from '../model/case/accept.ts';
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

/** All that comes before the wire. */
export const headFor = (script: Script, request: Request): string =>
  responseHead(script, request.headers).replaceAll(ACCEPT, acceptFor(request.key ?? ''));
