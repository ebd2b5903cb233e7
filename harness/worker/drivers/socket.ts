import type { Curl } from '../../native/curl.ts';
import { isFull, POLL, readyFor } from '../../native/readiness.ts';
import { bytesUnread, bytesWritten } from '../../native/socket.ts';
import { advanceInTurn, advanceWhilePaused, bytesRead, hasArrived, isDrained } from '../lock-step.ts';
import { nextTurn } from '../polling.ts';
import { isUploadDue, type LiveTransfer, probeBetween } from '../transfer.ts';
import type { DriverCode } from './driver.ts';
import { attachLoop, isTimerNear, isWatched, WANT, type WakeUp, wakeUps } from './event-loop.ts';
import { check, collectResults, lastCount, letRun, pauseFromOutside, removeAll, unpause } from './multi-handle.ts';

/** A loop that is woken this often in a row, with nothing read, written or delivered, is spinning. */
const MOST_FRUITLESS = 100;

async function runLoop(curl: Curl, multi: bigint, transfers: LiveTransfer[]): Promise<void> {
  let running = transfers;
  const writtenInPause = new Set<LiveTransfer>();

  function noteOnce({ recorder }: LiveTransfer, is: 'stall' | 'spin'): void {
    if (!recorder.events.some((event) => event.is === is)) recorder.note({ is });
  }

  async function wake({ fd, events }: WakeUp): Promise<void> {
    check(
      'socket_action',
      await letRun(curl, 'curl_multi_socket_action', [multi, BigInt(fd), BigInt(events)], running),
    );
    if (lastCount() < running.length) collectResults(curl, multi, transfers);
    for (const transfer of running) if (!transfer.ended) probeBetween(transfer);
  }

  /** The loop would sleep now, with all that this transfer's server wrote at hand. Answers whether anything moved. */
  async function whileAsleep(transfer: LiveTransfer): Promise<boolean> {
    const { recorder, playback, fd } = transfer;
    if (transfer.paused) {
      if (writtenInPause.delete(transfer)) await unpause(multi, transfer);
      else {
        writtenInPause.add(transfer);
        advanceWhilePaused(transfer);
      }
      return true;
    }
    const isTimed = isTimerNear();
    if (isDrained(transfer) && playback?.next()) {
      const isFree = !isTimed && !(transfer.mayFill && isFull(fd));
      const isNew = recorder.events.at(-1)?.is !== 'sleep' && playback.next()?.do !== 'head';
      if (isFree && isNew) recorder.note({ is: 'sleep' });
      return advanceInTurn(transfer, () => (isTimed ? 'timed' : 'idle'));
    }
    // The end of the connection may have come since the loop looked, and an upload may be waiting for room.
    if (isTimed || !readyFor(fd, POLL.IN) || isFull(fd) || isWatched(fd)) return false;
    noteOnce(transfer, 'stall');
    await wake({ fd, events: WANT.IN });
    return false;
  }

  const delivered = (): number => running.reduce((sum, each) => sum + each.recorder.events.length + each.accepted, 0);
  const moved = (): string => running.map((each) => `${bytesRead(each)} ${bytesWritten(each.fd)}`).join();

  for (const { easy } of transfers) check('add_handle', await curl.multiAddAside(multi, easy));
  let lastMoved = '';
  for (let looks = 0, fruitless = 0; running.length > 0; running = running.filter(({ ended }) => !ended)) {
    // A long write does not fit in the socket, and arrives only as libcurl reads.
    const atHand = running.filter((each) => hasArrived(each) || (each.playback && bytesUnread(each.fd) > 0));
    const due = wakeUps();
    const before = delivered();
    for (const each of due) await wake(each);
    for (const transfer of running) {
      if (!transfer.ended && transfer.wantsPause) await pauseFromOutside(multi, transfer);
      if (!transfer.ended && isUploadDue(transfer)) await unpause(multi, transfer);
    }
    if (delivered() !== before) {
      [looks, fruitless] = [0, 0];
      continue;
    }
    if (due.length > 0) {
      const now = fruitless > 0 ? moved() : '';
      fruitless = now === lastMoved || fruitless === 0 ? fruitless + 1 : 1;
      lastMoved = now;
      if (fruitless < MOST_FRUITLESS || atHand.length === 0) continue;
      for (const transfer of atHand) noteOnce(transfer, 'spin');
    } else fruitless = 0;
    looks++;
    for (const transfer of atHand) if (!transfer.ended && (await whileAsleep(transfer))) looks = 0;
    if (looks > 0) await nextTurn(looks - 1);
  }
  await removeAll(curl, multi, transfers);
}

/** An event loop: libcurl runs only for the sockets and the timer that it asked for. */
export const socket: DriverCode = {
  open(curl) {
    const handle = curl.multiInit();
    attachLoop(curl, handle);
    return { drive: (transfers) => runLoop(curl, handle, transfers), multi: handle };
  },
};
