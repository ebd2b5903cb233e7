import { nextLook } from '../polling.ts';
import { noticeResume, takeResumeError } from '../resumer.ts';
import { end, type LiveTransfer, stepIfRead } from '../transfer.ts';

/** curl_easy_perform, while this thread plays the server. */
export async function driveCallback(transfer: LiveTransfer): Promise<void> {
  const performed = transfer.library.curl.perform(transfer.easy).then((code) => {
    noticeResume(transfer);
    end(transfer, takeResumeError() || code);
  });
  await Promise.race([transfer.begun, performed]);
  for (let looks = 0; !transfer.ended && transfer.playback?.next() !== 'nothing'; ) {
    await nextLook(looks);
    noticeResume(transfer);
    looks = !transfer.ended && !transfer.paused && stepIfRead(transfer) ? 0 : looks + 1;
  }
  await performed;
}
