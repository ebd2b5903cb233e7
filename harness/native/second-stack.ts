// Runs libcurl on this thread, but on a stack of its own. A callback then switches back with swapcontext(3) and is
// answered here, for the price of one FFI call. Two changes of thread cost several times as much.
import type { Desk } from './desk.ts';
import { libc } from './ffi.ts';
import { allocate, mapPages, PROT, protect } from './memory.ts';

const getcontext = libc.sync('getcontext', ['word'], 'int');
const makecontext = libc.sync('makecontext', ['word', 'word', 'int'], 'void');
const swapcontext = libc.sync('swapcontext', ['word', 'word'], 'int');

/** As large as a thread's. An overflow meets the guard at its lower end, and crashes. */
const STACK = { size: 8 << 20, guard: 1 << 16 };
/** Byte offsets in ucontext_t, which are the same on x86-64 and arm64, and room for the larger of the two. */
const CONTEXT = { stack: 16, stackSize: 32, size: 8192 };

/** Gives what calls a function there, one after another. The server stands still during a call, so none may block. */
export function openSecondStack(
  desk: Desk,
  swap: bigint,
  serversTurn: () => Promise<void> | undefined,
): (target: bigint, values: bigint[]) => Promise<number> {
  const [ours, theirs] = [allocate(CONTEXT.size), allocate(CONTEXT.size)];
  const stack = mapPages(STACK.size).address;
  if (!protect(stack, STACK.guard, PROT.none) || getcontext(theirs.address) !== 0) {
    throw new Error('this system gives no second stack');
  }
  theirs.bytes.writeBigInt64LE(stack, CONTEXT.stack);
  theirs.bytes.writeBigInt64LE(BigInt(STACK.size), CONTEXT.stackSize);
  const switchOver = (): void => void swapcontext(ours.address, theirs.address);
  function resume(): number | undefined {
    desk.askingBy(swap, theirs.address, ours.address, switchOver);
    return desk.answer();
  }

  // At the bottom of the stack is a callback that never returns: whenever it goes on, it has an order.
  const bottom = desk.makeCallback(() => 0n);
  makecontext(theirs.address, bottom, 0);
  resume();

  // The server gets its turns around each call, as it would beside libcurl's thread.
  async function call(target: bigint, values: bigint[]): Promise<number> {
    await serversTurn();
    desk.order(target, values);
    let result = resume();
    for (; result === undefined; result = resume()) if (desk.hasOrder()) await serversTurn();
    await serversTurn();
    return result;
  }
  let last = Promise.resolve(0);
  return (target, values) => (last = last.then(() => call(target, values)));
}
