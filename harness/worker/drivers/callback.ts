import type { Activity } from '../../native/activity.ts';
import { advance } from '../lock-step.ts';
import { nextLook, serveDuringCall } from '../polling.ts';
import { end, isUploadDue, type LiveTransfer } from '../transfer.ts';
import { alone, type DriverCode } from './driver.ts';
import { untilRequest } from './performing.ts';

async function perform(transfer: LiveTransfer): Promise<void> {
  const { curl } = transfer.library;
  const { thread } = curl;
  // The progress callback, which unpauses the upload, can be a second away.
  const standing = (): Activity => (isUploadDue(transfer) ? 'busy' : thread.activity());
  const performed = curl.perform(transfer.easy).then((code) => end(transfer, transfer.unpauseError || code));
  await untilRequest(transfer, performed);
  for (let looks = 0; thread.isInCall() && transfer.playback?.next(); ) {
    await nextLook(thread, looks);
    const isFree = thread.isInCall() && !transfer.paused && !transfer.isCalling;
    looks = isFree && advance(transfer, standing) ? 0 : looks + 1;
  }
  serveDuringCall(thread);
  await performed;
}

/** curl_easy_perform, while this thread plays the server. */
export const callback: DriverCode = {
  unpausesInProgress: true,
  open: () => ({ drive: alone(perform) }),
};
