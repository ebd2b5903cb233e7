// A call through ffi-rs costs several times what a system call does. So calls that belong together are laid out in
// native memory, and one call through ffi-rs makes them all.
import { FIELD, runFrom } from './chain-code.ts';
import { allocate, intsOf, wordsOf } from './memory.ts';

/** An argument. A number must fit in an int. */
export type Word = bigint | number;

/** One call, which can be made again and again. Its memory is never freed. */
export class Call {
  readonly address: bigint;
  readonly #words: BigInt64Array;
  readonly #ints: Int32Array;
  #next = 0n;

  constructor(target: bigint, ...values: Word[]) {
    const block = allocate(8 * FIELD.size);
    this.address = block.address;
    this.#words = wordsOf(block);
    this.#ints = intsOf(block);
    this.#words[FIELD.function] = target;
    this.set(values);
  }

  /** Changes its first arguments. */
  set(values: Word[]): this {
    for (let i = 0; i < values.length; i++) this.setAt(i, values[i] ?? 0);
    return this;
  }

  setAt(index: number, value: Word): this {
    const at = FIELD.words + index;
    if (typeof value === 'bigint') this.#words[at] = value;
    else {
      this.#ints[2 * at] = value;
      this.#ints[2 * at + 1] = value >> 31;
    }
    return this;
  }

  /** Makes this call alone. It must not call back. */
  run(): this {
    this.precede(0n);
    runFrom(this.address);
    return this;
  }

  precede(next: bigint): void {
    if (next !== this.#next) this.#words[FIELD.next] = this.#next = next;
  }

  /** Its last result, as an int or as a pointer. */
  int(): number {
    return this.#ints[2 * FIELD.result] ?? 0;
  }

  word(): bigint {
    return this.#words[FIELD.result] ?? 0n;
  }

  /** Where a later call in the chain finds that. */
  resultAddress(): bigint {
    return this.address + BigInt(8 * FIELD.result);
  }
}

/** Calls in their order. They may come in parts, which spares joining them. */
export type Chain = readonly (Call | Chain)[];

/** Links the calls, and gives the argument for `run`. */
export function chain(calls: Chain, then = 0n): bigint {
  let next = then;
  for (let i = calls.length - 1; i >= 0; i--) {
    const part = calls[i] ?? [];
    if (part instanceof Call) {
      part.precede(next);
      next = part.address;
    } else next = chain(part, next);
  }
  return next;
}

/** None of them may call back. */
export const runHere = (calls: Chain): void => runFrom(chain(calls));

/** The function at this address, for calls that are frequent: by its name, each argument would cost a microsecond. */
export function functionAt(target: bigint): (...values: Word[]) => Call {
  const call = new Call(target);
  return (...values) => call.set(values).run();
}
