import { type Curl, PAUSE_CONT } from '../../native/curl.ts';
import { type Activity, LONGEST_SLEEP_MS } from '../../native/curl-thread.ts';
import { allocate, view } from '../../native/memory.ts';
import { advance, advanceWhilePaused, isDrained, needsIdle } from '../lock-step.ts';
import { nextLook } from '../polling.ts';
import { end, type LiveTransfer, noteResumed, PROBED_CHUNKS, probe } from '../transfer.ts';
import type { DriverCode } from './driver.ts';

const count = allocate(4);
const timeout = allocate(8);
/** Byte offsets in struct CURLMsg. */
const MESSAGE = { easy: 8, result: 16, size: 24 };

function collectResults(curl: Curl, multi: bigint, transfers: LiveTransfer[]): void {
  for (let left = transfers.length; left > 0; left--) {
    const address = curl.multiInfoRead(multi, count.address);
    if (!address) return;
    const message = view(address, MESSAGE.size);
    const transfer = transfers.find(({ easy }) => easy === message.readBigInt64LE(MESSAGE.easy));
    if (transfer && !transfer.ended) end(transfer, message.readInt32LE(MESSAGE.result));
  }
}

/** What libcurl says that it has to do, after a turn in which it did nothing. */
function activityOf(curl: Curl, multi: bigint): Activity {
  curl.multiWait(multi, 0n, 0, 0, count.address);
  if (count.bytes.readInt32LE() > 0 || curl.multiTimeout(multi, timeout.address) !== 0) return 'busy';
  const milliseconds = timeout.bytes.readBigInt64LE();
  if (milliseconds === 0n) return 'busy';
  return milliseconds > 0n && milliseconds < LONGEST_SLEEP_MS ? 'timed' : 'idle';
}

async function takeTurns(curl: Curl, multi: bigint, transfers: LiveTransfer[]): Promise<void> {
  for (const { easy } of transfers) {
    const code = curl.multiAdd(multi, easy);
    if (code !== 0) throw new Error(`curl_multi_add_handle failed with error ${code}`);
  }
  const heldOneTurn = new Set<LiveTransfer>();
  const removed = new Set<LiveTransfer>();
  const progress = (): number => transfers.reduce((sum, t) => sum + t.recorder.events.length + t.accepted, 0);

  for (let looks = 0, running = transfers; running.length > 0; running = running.filter(({ ended }) => !ended)) {
    const before = progress();
    // 8.10.0 makes no progress until it has been asked to wait, as an application with nothing to do would.
    if (looks > 0) curl.multiWait(multi, 0n, 0, 0, count.address);
    const hadReadAll = running.filter((each) => needsIdle(each.playback?.next()) && isDrained(each));
    const code = await curl.multiPerform(multi, count.address);
    const didNothing = progress() === before;
    if (count.bytes.readInt32LE() < running.length) collectResults(curl, multi, transfers);
    for (const transfer of running) {
      if (transfer.ended) continue;
      if (transfer.paused || transfer.accepted < PROBED_CHUNKS) probe(transfer, 'between');
      if (code !== 0) throw new Error(`curl_multi_perform failed with error ${code}`);
      if (!transfer.paused) {
        advance(transfer, () => (didNothing && hadReadAll.includes(transfer) ? activityOf(curl, multi) : 'busy'));
      } else if (heldOneTurn.delete(transfer)) {
        noteResumed(transfer);
        const error = await curl.pause(transfer.easy, PAUSE_CONT);
        // Unpausing delivers data, so it is where an error of that delivery is returned.
        if (error !== 0) {
          end(transfer, error);
          // libcurl does not remember that error, and would carry on while other transfers are driven.
          await curl.multiRemove(multi, transfer.easy);
          removed.add(transfer);
        }
      } else {
        heldOneTurn.add(transfer);
        advanceWhilePaused(transfer);
      }
    }
    looks = progress() === before ? looks + 1 : 0;
    // A fruitless turn is waiting for the server, which needs a turn of the event loop.
    if (looks > 0) await nextLook(looks - 1);
  }
  for (const transfer of transfers) if (!removed.has(transfer)) await curl.multiRemove(multi, transfer.easy);
}

/** Takes turns: curl_multi_perform, then a step of each transfer's server. */
export const multi: DriverCode = {
  open(curl) {
    const handle = curl.multiInit();
    return { drive: (transfers) => takeTurns(curl, handle, transfers), close: () => curl.multiCleanup(handle) };
  },
};
