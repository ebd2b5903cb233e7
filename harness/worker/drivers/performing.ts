// What the drivers that call curl_easy_perform share.
import { serveDuringCall } from '../polling.ts';
import type { LiveTransfer } from '../transfer.ts';

/** Waits until the request has reached the server, or the call has returned without one. */
export function untilRequest(transfer: LiveTransfer, performed: Promise<unknown>): Promise<unknown> | undefined {
  serveDuringCall(transfer.library.curl.thread, () => transfer.playback !== undefined);
  return transfer.playback ? undefined : Promise.race([transfer.begun, performed]);
}
