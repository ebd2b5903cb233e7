import { type Curl, POLL } from '../../bridge/curl.ts';
import { beforeLook } from '../../stepper/waiting.ts';
import { canSend, sendDue } from '../outbox.ts';
import { hasInput, hasReadAll, progressOf } from '../socket.ts';
import { takeStepInTurn, takeStepWhilePaused } from '../stepping.ts';
import { isUploadDue, type LiveTransfer } from '../transfer.ts';
import type { DriverCode } from './driver.ts';
import { type EventLoop, eventLoop, WANT, type WakeUp } from './event-loop.ts';
import { addAll, finishTurn, pauseFromOutside, removeAll, unpause } from './multi-handle.ts';

/** A loop that is woken this often in a row, with nothing read, written or delivered, is spinning. */
const MOST_FRUITLESS = 100;

function noteOnce({ recorder }: LiveTransfer, is: 'stall' | 'spin'): void {
  if (!recorder.events.some((event) => event.is === is)) recorder.note({ is });
}

async function runLoop(curl: Curl, loop: EventLoop, transfers: LiveTransfer[]): Promise<void> {
  let running = transfers;
  const writtenInPause = new Set<LiveTransfer>();

  const wake = ({ fd, events }: WakeUp): Promise<void> => finishTurn(curl, curl.multiSocketAction(fd, events), running);

  /** The loop would sleep now, with all that this transfer's server wrote at hand. Answers whether anything moved. */
  async function whileAsleep(transfer: LiveTransfer): Promise<boolean> {
    const { recorder, playback, socket } = transfer;
    if (transfer.paused) {
      if (writtenInPause.delete(transfer)) await unpause(transfer);
      else {
        writtenInPause.add(transfer);
        await takeStepWhilePaused(transfer);
      }
      return true;
    }
    if (!socket || !playback) return false;
    // libcurl or the application has asked to be woken for room, and was not.
    const isBlocked = loop.watches(socket.fd, WANT.OUT) || transfer.outbox.current !== undefined;
    const activity = isBlocked ? 'blocked' : loop.isTimerNear() ? 'timed' : 'idle';
    if (playback.next() && (hasReadAll(transfer) || (isBlocked && !loop.watches(socket.fd, WANT.IN)))) {
      const isNew = recorder.events.at(-1)?.is !== 'sleep' && playback.next()?.do !== 'head';
      if (activity === 'idle' && isNew) recorder.note({ is: 'sleep' });
      return takeStepInTurn(transfer, true, (isFull) => (isBlocked && !isFull ? 'busy' : activity));
    }
    if (activity !== 'idle' || loop.watches(socket.fd, WANT.IN)) return false;
    if (!(await curl.poll([[socket.fd, POLL.IN]]))[0]) return false;
    noteOnce(transfer, 'stall');
    await wake({ fd: socket.fd, events: WANT.IN });
    return false;
  }

  const progress = (): string => running.map(progressOf).join();
  const delivered = (): number => running.reduce((sum, each) => sum + each.recorder.events.length + each.accepted, 0);

  await addAll(curl, transfers);
  for (let looks = 0, fruitless = 0; running.length > 0; running = running.filter(({ ended }) => !ended)) {
    const due = await loop.wakeUps();
    const atHand = running.filter(hasInput);
    const before = { progress: progress(), delivered: delivered() };
    for (const each of due) await wake(each);
    for (const transfer of running) {
      if (!transfer.ended && transfer.wantsPause) await pauseFromOutside(transfer);
      if (canSend(transfer)) await sendDue(transfer);
      if (!transfer.ended && isUploadDue(transfer)) await unpause(transfer);
    }
    if (delivered() !== before.delivered) {
      [looks, fruitless] = [0, 0];
      continue;
    }
    if (due.length > 0) {
      fruitless = progress() === before.progress ? fruitless + 1 : 0;
      if (fruitless < MOST_FRUITLESS || atHand.length === 0) continue;
      for (const transfer of atHand) noteOnce(transfer, 'spin');
    } else fruitless = 0;
    looks++;
    for (const transfer of atHand) if (!transfer.ended && (await whileAsleep(transfer))) looks = 0;
    if (looks > 0) await beforeLook(looks - 1);
  }
  await removeAll(curl, transfers);
}

/** An event loop: libcurl runs only for the sockets and the timer that it asked for. */
export const socket: DriverCode = (curl) => {
  const loop = eventLoop(curl);
  return {
    open() {
      curl.multiInit();
      curl.multiSetCallbacks();
    },
    close: curl.multiCleanup,
    onMultiCallback: loop.onMultiCallback,
    drive: (transfers) => runLoop(curl, loop, transfers),
  };
};
