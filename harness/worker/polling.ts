// The server runs on this thread, so it moves only in the turns that these waits give it.
import { libc } from '../native/ffi.ts';
import type { BareServer } from './bare-server.ts';

const yieldCpu = libc.sync('sched_yield', [], 'int');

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

/** The server's turn before and after a call of libcurl. */
export function serversTurn(): Promise<void> | undefined {
  if (!bare) return loopsTurn();
  if (bare.isNeeded()) bare.turn();
  return undefined;
}

function pause(fruitlessLooks: number): Promise<void> {
  if (fruitlessLooks > QUICK_LOOKS) return new Promise((resolve) => setTimeout(resolve, 1));
  yieldCpu();
  return loopsTurn();
}

/** Waits before the next look at a fact that libcurl's thread brings about and no event announces. */
export function nextLook(fruitlessLooks: number): Promise<void> {
  if (bare?.isNeeded()) bare.turn();
  return pause(fruitlessLooks);
}

/** The same between two calls of libcurl. Only the server can move then. */
export function nextTurn(fruitlessLooks: number): Promise<void> | undefined {
  bare?.turn();
  if (fruitlessLooks > SERVERS_TURNS) return pause(fruitlessLooks);
  return bare ? undefined : loopsTurn();
}

/** Waits for something that libcurl's thread brings about, and may need the server for. */
export async function whileServing<T>(promise: Promise<T>): Promise<T> {
  let isSettled = false;
  const settled = promise.finally(() => (isSettled = true));
  const server = bare;
  await server?.serveUntil(() => isSettled || !server.isNeeded());
  return settled;
}
