// What the drivers that call curl_easy_perform share.
import { serveDuringCall } from '../polling.ts';
import type { LiveTransfer } from '../transfer.ts';

/** Waits until the request has reached the server, or the call has returned without one. */
export function untilRequest(transfer: LiveTransfer, performed: Promise<unknown>): Promise<unknown> | undefined {
  serveDuringCall(transfer.library.curl.thread, () => transfer.playback !== undefined);
  if (transfer.playback) return undefined;
  return Promise.race([new Promise<void>((resolve) => (transfer.onBegin = resolve)), performed]);
}
