import { type Activity, watchCurlThread } from '../../native/curl-thread.ts';
import { advance } from '../lock-step.ts';
import { nextLook, whileServing } from '../polling.ts';
import { end, isUploadDue, type LiveTransfer } from '../transfer.ts';
import type { DriverCode } from './driver.ts';

async function perform(transfer: LiveTransfer): Promise<void> {
  const activity = await watchCurlThread();
  // The progress callback, which unpauses the upload, can be a second away.
  const standing = (): Activity => (isUploadDue(transfer) ? 'busy' : activity());
  const performed = transfer.library.curl
    .perform(transfer.easy)
    .then((code) => end(transfer, transfer.unpauseError || code));
  await whileServing(Promise.race([transfer.begun, performed]));
  for (let looks = 0; !transfer.ended && transfer.playback?.next(); ) {
    await nextLook(looks);
    looks = !transfer.ended && !transfer.paused && !transfer.isCalling && advance(transfer, standing) ? 0 : looks + 1;
  }
  await whileServing(performed);
}

/** curl_easy_perform, while this thread plays the server. */
export const callback: DriverCode = {
  unpausesInProgress: true,
  open: () => ({ drive: (transfers) => Promise.all(transfers.map(perform)) }),
};
