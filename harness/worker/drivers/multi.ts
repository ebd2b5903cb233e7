import { type Activity, LONGEST_SLEEP_MS } from '../../native/activity.ts';
import type { Curl } from '../../native/curl.ts';
import { allocate } from '../../native/memory.ts';
import { bytesWritten } from '../../native/socket.ts';
import { advanceInTurn, advanceWhilePaused, isDrained, needsIdle } from '../lock-step.ts';
import { nextTurn } from '../polling.ts';
import { isUploadDue, type LiveTransfer, probeBetween } from '../transfer.ts';
import type { DriverCode } from './driver.ts';
import {
  check,
  collectResults,
  count,
  lastCount,
  letRun,
  pauseFromOutside,
  removeAll,
  unpause,
} from './multi-handle.ts';

const timeout = allocate(8);

/** What libcurl says that it has to do, after a turn in which it did nothing. */
function activityOf(curl: Curl, multi: bigint): Activity {
  curl.multiWait(multi, 0n, 0, 0, count.address);
  if (lastCount() > 0 || curl.multiTimeout(multi, timeout.address) !== 0) return 'busy';
  const milliseconds = timeout.bytes.readBigInt64LE();
  if (milliseconds === 0n) return 'busy';
  return milliseconds > 0n && milliseconds < LONGEST_SLEEP_MS ? 'timed' : 'idle';
}

async function takeTurns(curl: Curl, multi: bigint, transfers: LiveTransfer[]): Promise<void> {
  for (const { easy } of transfers) check('add_handle', curl.multiAdd(multi, easy));
  const heldOneTurn = new Set<LiveTransfer>();
  const progressOf = ({ recorder, accepted, mayFill, fd }: LiveTransfer): number =>
    recorder.events.length + accepted + (mayFill ? (bytesWritten(fd) ?? 0) : 0);
  const progress = (): number => transfers.reduce((sum, each) => sum + progressOf(each), 0);

  // Connecting takes a turn in which nothing is seen to happen.
  for (let looks = -1, running = transfers; running.length > 0; running = running.filter(({ ended }) => !ended)) {
    const before = progress();
    // 8.10.0 makes no progress until it has been asked to wait, as an application with nothing to do would.
    if (looks > 0) curl.multiWait(multi, 0n, 0, 0, count.address);
    const hadReadAll = running.filter((each) => needsIdle(each.playback?.next()) && isDrained(each));
    const code = await letRun(curl, 'curl_multi_perform', [multi], running);
    const didNothing = progress() === before;
    if (lastCount() < running.length) collectResults(curl, multi, transfers);
    for (const transfer of running) {
      if (transfer.ended) continue;
      probeBetween(transfer);
      check('perform', code);
      if (transfer.wantsPause) await pauseFromOutside(multi, transfer);
      else if (isUploadDue(transfer) || heldOneTurn.delete(transfer)) await unpause(multi, transfer);
      else if (!transfer.paused) {
        const activity = (): Activity =>
          didNothing && hadReadAll.includes(transfer) ? activityOf(curl, multi) : 'busy';
        const moving = advanceInTurn(transfer, activity, transfer.slot.afterCall.glance);
        if (moving instanceof Promise) await moving;
      } else {
        heldOneTurn.add(transfer);
        advanceWhilePaused(transfer);
      }
    }
    looks = progress() === before ? looks + 1 : 0;
    // A fruitless turn is waiting for the server, which needs a turn of the event loop.
    if (looks > 0) await nextTurn(looks - 1);
  }
  await removeAll(curl, multi, transfers);
}

/** Takes turns: curl_multi_perform, then a step of each transfer's server. */
export const multi: DriverCode = {
  open(curl) {
    const handle = curl.multiInit();
    return { drive: (transfers) => takeTurns(curl, handle, transfers), multi: handle };
  },
};
