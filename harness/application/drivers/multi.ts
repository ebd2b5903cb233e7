import type { Curl } from '../../bridge/curl.ts';
import type { Activity } from '../../stepper/stepper.ts';
import { LONGEST_SLEEP_MS } from '../../stepper/system-call.ts';
import { beforeLook } from '../../stepper/waiting.ts';
import { canSend, sendDue } from '../outbox.ts';
import { progressOf } from '../socket.ts';
import { takeStepInTurn, takeStepWhilePaused } from '../stepping.ts';
import { isUploadDue, type LiveTransfer } from '../transfer.ts';
import type { DriverCode } from './driver.ts';
import { addAll, finishTurn, pauseFromOutside, removeAll, unpause } from './multi-handle.ts';

/** What libcurl says that it has to do, after a turn in which it did nothing. */
async function activityOf(curl: Curl): Promise<Activity> {
  if ((await curl.multiWait()).ready > 0) return 'busy';
  const { code, ms } = await curl.multiTimeout();
  if (code !== 0 || ms === 0) return 'busy';
  return ms > 0 && ms < LONGEST_SLEEP_MS ? 'timed' : 'idle';
}

async function takeTurns(curl: Curl, transfers: LiveTransfer[]): Promise<void> {
  await addAll(curl, transfers);
  const heldOneTurn = new Set<LiveTransfer>();
  const progress = (): string => transfers.map(progressOf).join();

  // Connecting takes a turn in which nothing is seen to happen.
  for (let looks = -1, running = transfers; running.length > 0; running = running.filter(({ ended }) => !ended)) {
    const before = progress();
    // 8.10.0 makes no progress until it has been asked to wait, as an application with nothing to do would.
    if (looks > 0) await curl.multiWait();
    await finishTurn(curl, curl.multiPerform(), running);
    const isFruitless = progress() === before;
    for (const transfer of running) {
      if (transfer.ended) continue;
      if (transfer.wantsPause) await pauseFromOutside(transfer);
      else if (canSend(transfer)) await sendDue(transfer);
      else if (isUploadDue(transfer) || heldOneTurn.delete(transfer)) await unpause(transfer);
      else if (!transfer.paused)
        await takeStepInTurn(transfer, isFruitless, () => (transfer.outbox.current ? 'blocked' : activityOf(curl)));
      else {
        heldOneTurn.add(transfer);
        await takeStepWhilePaused(transfer);
      }
    }
    looks = progress() === before ? looks + 1 : 0;
    if (looks > 0) await beforeLook(looks - 1);
  }
  await removeAll(curl, transfers);
}

/** Takes turns: curl_multi_perform, then a step of each transfer's server. */
export const multi: DriverCode = (curl) => ({
  open: curl.multiInit,
  close: curl.multiCleanup,
  drive: (transfers) => takeTurns(curl, transfers),
});
