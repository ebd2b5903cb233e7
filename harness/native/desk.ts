// JavaScript's side of the desk at which callbacks ask what to do: see callback-code.ts.
import { callbackCode, DESK } from './callback-code.ts';
import type { Call, Word } from './chain.ts';
import { addressInLibc } from './ffi.ts';
import { allocate, intsOf, wordsOf } from './memory.ts';

/** Code that says which functions to call, and is told the result of each, an int. */
type Orders = Generator<[name: string, ...values: Word[]], bigint, number>;

/** Gives a callback's answer, or the calls to make and then the answer. */
type Body = (a: bigint, b: bigint, c: bigint, d: bigint) => bigint | Orders;

/** The asker that is no callback, but a function that has returned. */
const RETURNED = 0;

/** How an asker gets JavaScript to run: it calls `ask(here, there)`, which returns once there is an answer. */
export type Way = BigInt64Array;
export const wayOf = (ask: bigint, here: bigint, there: bigint): Way => BigInt64Array.of(ask, here, there);

export interface Desk {
  /** A C function of up to four words. It makes the `first` calls before `body` runs. */
  makeCallback(body: Body, first?: Call[]): bigint;
  /** A C function that never returns. It asks for an order at once, and again whenever it has carried one out. */
  makeBottom(): bigint;
  /** From now on, questions are asked in this way. With none, a callback gets no answer and returns its first word. */
  open(way?: Way): void;
  /** Has the asker call this function next. */
  order(target: bigint, values: Word[]): void;
  /** Answers the question that is open. For an `order` that has returned, it gives the result instead. */
  answer(): number | undefined;
  hasOrder(): boolean;
}

export function openDesk(addressOf: (name: string) => bigint): Desk {
  const block = allocate(8 * DESK.size);
  const [words, ints] = [wordsOf(block), intsOf(block)];
  const unheard = wayOf(addressInLibc('getpid'), 0n, 0n);
  const bodies: Body[] = [];
  /** The callbacks that wait for a function, innermost last. One may call libcurl, and that another callback. */
  const unfinished: Orders[] = [];

  function order(target: bigint, values: Word[]): void {
    for (let i = 0; i < values.length; i++) words[i] = BigInt(values[i] ?? 0);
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
    const asker = ints[2 * DESK.asker] ?? RETURNED;
    const result = ints[0] ?? 0;
    const reply =
      asker === RETURNED
        ? unfinished.pop()
        : bodies[asker - 1]?.(words[0] ?? 0n, words[1] ?? 0n, words[2] ?? 0n, words[3] ?? 0n);
    if (typeof reply === 'bigint') words[0] = reply;
    else if (reply) carryOn(reply, result);
    return asker === RETURNED && !reply ? result : undefined;
  }

  const makeCallback: Desk['makeCallback'] = (body, first = []) =>
    callbackCode(block.address, bodies.push(body), first);
  const open = (way = unheard): void => words.set(way, DESK.ask);
  open();
  return {
    makeCallback,
    makeBottom: () => makeCallback(() => 0n),
    open,
    order,
    answer,
    hasOrder: () => words[DESK.function] !== 0n,
  };
}
