// Runs libcurl on this thread, but on a stack of its own. A callback then switches back with swapcontext(3) and is
// answered here, for the price of one FFI call. Two changes of thread cost several times as much.
import { Call, type Word } from './chain.ts';
import { type Desk, wayOf } from './desk.ts';
import { addressInLibc, libc } from './ffi.ts';
import { allocate, mapPages, PROT, protect } from './memory.ts';

const getcontext = libc('getcontext', ['word'], 'int');
const makecontext = libc('makecontext', ['word', 'word', 'int'], 'void');

/** As large as a thread's. An overflow meets the guard at its lower end, and crashes. */
const STACK = { size: 8 << 20, guard: 1 << 16 };
/** Byte offsets in ucontext_t, which are the same on x86-64 and arm64, and room for the larger of the two. */
const CONTEXT = { stack: 16, stackSize: 32, size: 8192 };

/** The server gets these around each call, as it would beside libcurl's thread. */
export interface Turns {
  beforeCall(): Promise<void> | undefined;
  afterCall(): Promise<void> | undefined;
}

/** Gives what calls a function there, one at a time. The server stands still during a call, so none may block. */
export function openSecondStack(desk: Desk): (target: bigint, values: Word[], turns: Turns) => Promise<number> {
  const [ours, theirs] = [allocate(CONTEXT.size), allocate(CONTEXT.size)];
  const stack = mapPages(STACK.size).address;
  if (!protect(stack, STACK.guard, PROT.none) || getcontext(theirs.address) !== 0) {
    throw new Error('this system gives no second stack');
  }
  theirs.bytes.writeBigInt64LE(stack, CONTEXT.stack);
  theirs.bytes.writeBigInt64LE(BigInt(STACK.size), CONTEXT.stackSize);
  const swap = addressInLibc('swapcontext');
  const bySwitching = wayOf(swap, theirs.address, ours.address);
  const switchOver = new Call(swap, ours.address, theirs.address);
  makecontext(theirs.address, desk.makeBottom(), 0);
  desk.open(bySwitching);
  switchOver.run();
  desk.open();

  return async (target, values, turns) => {
    let turn = turns.beforeCall();
    if (turn) await turn;
    desk.open(bySwitching);
    desk.order(target, values);
    let result: number | undefined;
    while (result === undefined) {
      switchOver.run();
      result = desk.answer();
      turn = result !== undefined || desk.hasOrder() ? turns.afterCall() : undefined;
      if (turn) await turn;
    }
    desk.open();
    return result;
  };
}
