// The server runs on this thread, so it moves only in the turns that these waits give it.
import { functionAt } from '../native/chain.ts';
import type { CurlThread } from '../native/curl-thread.ts';
import { addressInLibc } from '../native/ffi.ts';
import type { BareServer } from './bare-server.ts';

const yieldCpu = functionAt(addressInLibc('sched_yield'));

/** A fact usually holds within microseconds, so only a wait of more looks than this gives up the processor for a timer. */
const QUICK_LOOKS = 200;
/** The server answers within this many turns. */
const SERVERS_TURNS = 4;

/** The server of the case that is running, unless Node's event loop runs that one. */
let bare: BareServer | undefined;

export function giveTurnsTo(server: BareServer | undefined): void {
  bare = server;
}

const loopsTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));
const nap = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, 1));

/** Node's sockets take a turn to hand a step to the kernel. A bare server has done so at once. */
export const turnBeforeCall = (): Promise<void> | undefined => (bare ? undefined : loopsTurn());

export function turnAfterCall(): Promise<void> | undefined {
  bare?.attend();
  return turnBeforeCall();
}

/** Waits before the next look at a fact that libcurl's thread brings about and no event announces. */
export function nextLook(thread: CurlThread, fruitlessLooks: number): Promise<void> | undefined {
  bare?.attend();
  if (fruitlessLooks > QUICK_LOOKS) return nap();
  thread.letRun();
  return bare ? undefined : loopsTurn();
}

/** The same between two calls of libcurl. Only the server can move then. */
export function nextTurn(fruitlessLooks: number): Promise<void> | undefined {
  bare?.turn();
  if (fruitlessLooks > QUICK_LOOKS) return nap();
  if (fruitlessLooks <= SERVERS_TURNS) return bare ? undefined : loopsTurn();
  yieldCpu();
  return loopsTurn();
}

/** Lets the server work until the thread has returned, or `isOver`. A server on Node's sockets needs no such help. */
export function serveDuringCall(thread: CurlThread, isOver = (): boolean => false): void {
  while (bare && thread.isInCall() && !isOver()) bare.awaitTurn(thread);
}
