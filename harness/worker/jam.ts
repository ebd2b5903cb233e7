// While the server does not read, libcurl may block on its full socket. No driver then gets a turn, so this takes the
// server's steps until it reads again.
import { isFull } from '../native/readiness.ts';
import { bytesUnread, bytesWritten } from '../native/socket.ts';
import { watch } from '../watchdog.ts';
import { hasArrived, takeStep } from './lock-step.ts';
import { nextLook } from './polling.ts';
import type { LiveTransfer } from './transfer.ts';

/** One call that runs this long on a full socket, and moves nothing, is waiting in a busy loop. */
const SPIN_MS = 100;
/**
 * For a libcurl that is seen neither asleep nor spinning, as when each call returns at once. A send that has not
 * returned gets longer, since on a busy machine it is slow to run for SPIN_MS.
 */
const PATIENCE_MS = { usual: 300, inSend: 3000 };

/** Attends to one transfer until `isOver`. */
export async function attendJam(transfer: LiveTransfer, isOver: () => boolean): Promise<void> {
  const { thread } = transfer.library.curl;
  const { activity, runTime } = thread;
  const progress = (): string =>
    `${bytesUnread(transfer.fd)} ${bytesWritten(transfer.fd)} ${transfer.recorder.events.length} ${transfer.playback?.bytesSent()}`;
  let since = { progress: '', call: transfer.sendCall, runTime: 0 };
  // Once it is known to be stuck, it is so until the server reads again.
  let [isSpinning, hasWaited] = [false, false];
  const isInSend = (): boolean => since.call === transfer.sendCall && since.call.isRunning && runTime() > since.runTime;
  const watchdog = watch(
    process.pid,
    () => (isInSend() ? PATIENCE_MS.inSend : PATIENCE_MS.usual),
    () => (hasWaited = true),
  );

  for (let looks = 0; !isOver(); looks++) {
    await nextLook(thread, looks);
    const { playback, fd, sendCall: call } = transfer;
    const isJammed = !transfer.ended && playback?.next() && !playback.isReading() && isFull(fd);
    const now = progress();
    if (now !== since.progress) transfer.onWaiting();
    if (!isJammed) [isSpinning, hasWaited] = [false, false];
    if (!isJammed || now !== since.progress) {
      since = { progress: now, call, runTime: runTime() };
      watchdog.feed();
      continue;
    }
    // Asleep with all that the server wrote read, or with some of it left unread, and nothing moved while we looked.
    const isAtHand = hasArrived(transfer) || bytesUnread(fd) > 0;
    const isAsleep = isAtHand && ['idle', 'timed'].includes(activity()) && isFull(fd) && progress() === now;
    const hasSpun = runTime() - since.runTime > SPIN_MS;
    isSpinning ||= hasSpun;
    // This wait has its own limit, so it is no hang.
    transfer.onWaiting();
    if (!isAsleep && !isSpinning && !hasWaited) continue;
    call.isBlocked ||= isAsleep || (hasSpun && call === since.call);
    takeStep(transfer, 'pressure');
    looks = 0;
  }
  watchdog.stop();
}
