// Decides when the server may take its next step, for any client. Each step waits until something is known to be so.
import type { Move, Playback, Reason } from '../../servers/playback.ts';

/** What a client is doing. */
export type Activity =
  | 'busy'
  /** It has nothing to do, but a timer will wake it soon. */
  | 'timed'
  | 'idle'
  /** It has more to send, and waits for room in its socket. */
  | 'blocked'
  /** It has had all the time that it gets to be anything but busy. */
  | 'overdue';

/** What is known of the client on one connection. */
export interface ClientView {
  /** Whether it has taken all that the server wrote from its socket. Only then is a cut real. */
  hasReadAll(): boolean | Promise<boolean>;
  activity(): Activity | Promise<Activity>;
  /** Settles once the server has taken in all that the client has written, or at once if it does not read. */
  untilHeard(): Promise<void> | undefined;
}

/** A wait for a frame, or a reset, which would cost libcurl what it has read and not yet dealt with. */
export const needsIdle = (step: Move | undefined): boolean =>
  step?.do === 'wait' || (step?.do === 'end' && step.how === 'reset');

/** Why the server need wait no longer for a client that has read everything. */
function reasonAtRest(step: Move, activity: Activity): Reason | undefined {
  if (activity === 'idle' || (activity === 'timed' && step.do !== 'wait')) return 'idle';
  return activity === 'overdue' ? 'deadline' : undefined;
}

/** Takes the server's next step if its moment has come, and answers whether it has. */
export async function advance(playback: Playback, client: ClientView): Promise<boolean> {
  const step = playback.next();
  if (!step) return false;
  const hasReadAll = await client.hasReadAll();
  if (!hasReadAll && playback.isReading()) return false;
  await client.untilHeard();

  let reason: Reason | undefined;
  if (!hasReadAll || (needsIdle(step) && !playback.hasAwaitedFrame())) {
    const activity = await client.activity();
    // Such a client can do nothing until the server reads again, so the script goes on without it.
    if (activity === 'blocked' && !playback.isReading()) reason = 'pressure';
    else if (hasReadAll || activity === 'overdue') reason = reasonAtRest(step, activity);
    if (!reason) return false;
    // It may have written more before it came to rest.
    await client.untilHeard();
  }
  if (playback.next() !== step) return false;
  playback.step(reason);
  return true;
}
