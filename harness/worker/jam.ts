// While the server does not read, libcurl may block on its full socket. No driver then gets a turn, so this takes the
// server's steps until it reads again.
import { watchCurlThread } from '../native/curl-thread.ts';
import { bytesUnread, bytesWritten, isFull } from '../native/socket.ts';
import { watch } from '../watchdog.ts';
import { bytesRead, hasArrived, takeStep } from './lock-step.ts';
import { nextLook } from './polling.ts';
import type { LiveTransfer } from './transfer.ts';

/** For a libcurl that is not seen asleep, since it spins or the kernel does not tell. */
const PATIENCE_MS = 300;

export async function attendToJams(transfer: LiveTransfer, isOver: () => boolean): Promise<void> {
  const activity = await watchCurlThread();
  let [hasWaited, last] = [false, ''];
  const watchdog = watch(
    process.pid,
    () => PATIENCE_MS,
    () => (hasWaited = true),
  );
  const standing = (): string =>
    `${bytesRead(transfer)} ${bytesWritten(transfer.fd)} ${transfer.recorder.events.length}`;

  for (let looks = 0; !isOver(); looks++) {
    await nextLook(looks);
    const { playback, fd } = transfer;
    const isJammed = !transfer.ended && playback?.next() && !playback.isReading() && isFull(fd);
    const now = isJammed ? standing() : '';
    if (!isJammed || now !== last) {
      if (isJammed) transfer.onWaiting();
      [hasWaited, last] = [false, now];
      watchdog.feed();
      continue;
    }
    // Asleep with all that the server wrote read, or with some of it left unread, and nothing moved while we looked.
    const isAtHand = hasArrived(transfer) || bytesUnread(fd) > 0;
    const isAsleep = isAtHand && ['idle', 'timed'].includes(activity()) && isFull(fd) && standing() === now;
    if (!isAsleep && !hasWaited) continue;
    transfer.wasSeenBlocked ||= isAsleep;
    takeStep(transfer, 'pressure');
    looks = 0;
  }
  watchdog.stop();
}
