import { libc } from '../native/ffi.ts';

const yieldCpu = libc.sync('sched_yield', [], 'int');

/** A fact usually holds within microseconds, so only a wait of more looks than this gives up the processor for a timer. */
const QUICK_LOOKS = 200;
/** The server answers within this many turns of the event loop. */
const SERVERS_TURNS = 4;

function pause(fruitlessLooks: number, yieldsAfter: number): Promise<void> {
  if (fruitlessLooks > QUICK_LOOKS) return new Promise((resolve) => setTimeout(resolve, 1));
  if (fruitlessLooks > yieldsAfter) yieldCpu();
  return new Promise((resolve) => setImmediate(resolve));
}

/** Waits before the next look at a fact that libcurl's thread brings about and no event announces. */
export const nextLook = (fruitlessLooks: number): Promise<void> => pause(fruitlessLooks, 0);

/** The same between two calls of libcurl. Only the server can move then, and it runs on this thread. */
export const nextTurn = (fruitlessLooks: number): Promise<void> => pause(fruitlessLooks, SERVERS_TURNS);
