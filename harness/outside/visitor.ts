// Plays a script to a client of which nothing is known but its socket.

import type { Connection } from '../../servers/channel.ts';
import type { Playback } from '../../servers/playback.ts';
import { type Watched, waitUntil } from './patience.ts';
import { outsideView } from './view.ts';

/** How long the server waits for the client to read, and for a frame. */
const PATIENCE_MS = 2000;
/** A visitor does not say when it has dealt with what it read, and a reset could cost it that. */
const BEFORE_RESET_MS = 100;

/** Settles once the connection is closed. */
export async function playToVisitor(playback: Playback, { socket, tcp }: Connection): Promise<void> {
  const watched: Watched = { progress: () => tcp.bytesRead >> 14, isOver: () => socket.destroyed };
  const view = outsideView(playback, watched, { missedSleeps: 0 });
  for (let next = playback.next(); next && !socket.destroyed; next = playback.next()) {
    if (next.do === 'read-again') await view.awaitBackPressure(BEFORE_RESET_MS);
    else if (next.do !== 'wait' && next.do !== 'stop-reading') await view.settle(PATIENCE_MS);
    // A visitor in a debugger may read again at any time, and a write may not begin inside the last.
    await waitUntil(watched, Number.POSITIVE_INFINITY, () => playback.bytesSent() !== undefined);
    await view.takeStep(next.do === 'wait' ? PATIENCE_MS : BEFORE_RESET_MS);
  }
  await playback.finish();
}
