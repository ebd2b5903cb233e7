// The sends that the application makes from its own loop, where a call must not block.

import { CODE } from '../../model/trace/trace.ts';
import { startSend } from './sending.ts';
import { isFullForGood, untilHeard } from './socket.ts';
import type { LiveTransfer } from './transfer.ts';

const MOST_SHORT_COUNTS = 8;

/** Sends all that is due, unless a server that does not read leaves no room for it. */
export async function sendDue(transfer: LiveTransfer): Promise<void> {
  const { outbox } = transfer;
  for (let shortCounts = 0, wasFull = false; outbox.current || outbox.waiting.length > 0; ) {
    const send = outbox.current ?? startSend(transfer, outbox.waiting.shift() ?? 0);
    const code = await send.call();
    outbox.current = code === undefined ? undefined : send;
    if (code === undefined) continue;
    if (transfer.playback?.isReading()) await untilHeard(transfer);
    else {
      send.notePushBack();
      // The manual's loop calls again after a short count, and so meets a socket that is full already.
      const isLastTry = code !== CODE.OK || shortCounts++ >= MOST_SHORT_COUNTS;
      if (isLastTry && wasFull) return;
      wasFull = await isFullForGood(transfer);
    }
  }
}

/** A send that has found no room goes on once the server reads. */
export const canSend = ({ outbox, playback, ended }: LiveTransfer): boolean =>
  !ended && (outbox.current ? playback?.isReading() === true : outbox.waiting.length > 0);
