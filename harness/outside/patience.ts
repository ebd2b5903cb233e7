// Waiting for what no event announces, in time that is fair to a program on a busy machine.
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Threads } from './threads.ts';

/** A longer gap between two looks is our own delay, and says nothing of the program. */
const LONGEST_GAP_MS = 25;
/** While the program is awake, its processor time counts. Some time always does, since it may be stopped for good. */
const STARVED_DISCOUNT = 5;
const EAGER_MS = 3;

export interface Watched {
  threads?: Threads;
  /** A number that grows while the program shows life. */
  progress(): number;
  /** The bytes that have come from it in any way. */
  traffic?(): number;
  /** There is nothing left to wait for. */
  isOver(): boolean;
}

/** Answers false if the program showed no life for so long first. `isDone` is told how long the wait has lasted. */
export async function waitUntil(
  watched: Watched,
  patienceMs: number,
  isDone: (waitedMs: number) => boolean | Promise<boolean>,
): Promise<boolean> {
  const start = performance.now();
  let [last, silentMs, seen] = [start, 0, watched.progress()];
  let ranMs: number | undefined;
  while (!watched.isOver() && !(await isDone(last - start))) {
    if (silentMs >= patienceMs) return false;
    const isEager = last - start < EAGER_MS;
    await (isEager ? setImmediate() : setTimeout(1));
    const now = performance.now();
    const gapMs = Math.min(now - last, LONGEST_GAP_MS);
    const isBusy = !isEager && watched.threads?.snapshot()?.asleep === false;
    const ranBefore = ranMs;
    ranMs = isBusy ? watched.threads?.ranMs() : undefined;
    const workedMs = ranMs === undefined ? 0 : ranMs - (ranBefore ?? ranMs);
    silentMs += isBusy ? Math.max(gapMs / STARVED_DISCOUNT, Math.min(LONGEST_GAP_MS, workedMs)) : gapMs;
    if (watched.progress() !== seen) silentMs = 0;
    [last, seen] = [now, watched.progress()];
  }
  return true;
}
