// JavaScript's side of the desk at which callbacks ask what to do: see callback-code.ts.
import { callbackCode, DESK } from './callback-code.ts';
import type { Call } from './chain.ts';
import { makeCallback } from './ffi.ts';
import { allocate } from './memory.ts';

/** Code that says which functions to call, and is told the result of each, an int. */
type Orders = Generator<[name: string, ...values: bigint[]], bigint, number>;

/** Gives a callback's answer, or the calls to make and then the answer. */
type Body = (a: bigint, b: bigint, c: bigint, d: bigint) => bigint | Orders;

/** The askers that are no callback: a function that has returned, and none, once the question has been taken. */
const ASKER = { returned: 0, nobody: -1 };

export interface Desk {
  /** A C function of up to four words. It makes the `first` calls before `body` runs. */
  makeCallback(body: Body, first?: Call[]): bigint;
  /** Has the asker call this function next. */
  order(target: bigint, values: bigint[]): void;
  /** Answers the question that is open. For an `order` that has returned, it gives the result instead. */
  answer(): number | undefined;
  hasOrder(): boolean;
  /** Runs `work`, during which askers call `ask(here, there)` in place of waking this thread. */
  askingBy(ask: bigint, here: bigint, there: bigint, work: () => void): void;
}

/** A callback cannot throw through C. What it throws goes to the process's handler, which must not return. */
function die(error: unknown): void {
  process.emit('uncaughtException', error as Error);
}

export function openDesk(addressOf: (name: string) => bigint): Desk {
  const { address, bytes } = allocate(8 * DESK.size);
  const words = new BigInt64Array(bytes.buffer, bytes.byteOffset, DESK.size);
  const ints = new Int32Array(bytes.buffer, bytes.byteOffset, 2 * DESK.size);
  const bodies: Body[] = [];
  /** The callbacks that wait for a function, innermost last. One may call libcurl, and that another callback. */
  const unfinished: Orders[] = [];

  function order(target: bigint, values: bigint[]): void {
    words.set(values);
    words[DESK.function] = target;
  }

  function carryOn(orders: Orders, result: number): void {
    const next = orders.next(result);
    if (next.done) words[0] = next.value;
    else {
      const [name, ...values] = next.value;
      order(addressOf(name), values);
      unfinished.push(orders);
    }
  }

  function answer(): number | undefined {
    const asker = ints[2 * DESK.asker] ?? ASKER.nobody;
    const result = ints[0] ?? 0;
    ints[2 * DESK.asker] = ASKER.nobody;
    const reply =
      asker === ASKER.returned
        ? unfinished.pop()
        : bodies[asker - 1]?.(words[0] ?? 0n, words[1] ?? 0n, words[2] ?? 0n, words[3] ?? 0n);
    if (typeof reply === 'bigint') words[0] = reply;
    else if (reply) carryOn(reply, result);
    return asker === ASKER.returned && !reply ? result : undefined;
  }

  const acrossThreads = makeCallback(() => {
    try {
      answer();
    } catch (error) {
      die(error);
    }
  });
  words[DESK.ask] = acrossThreads;

  return {
    makeCallback: (body, first = []) => callbackCode(address, bodies.push(body), first),
    order,
    answer,
    hasOrder: () => words[DESK.function] !== 0n,
    askingBy(ask, here, there, work) {
      words[DESK.ask] = ask;
      words[DESK.here] = here;
      words[DESK.there] = there;
      work();
      words[DESK.ask] = acrossThreads;
    },
  };
}
