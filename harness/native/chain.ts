// A call through ffi-rs costs several times what a system call does. So calls that belong together are laid out in
// native memory, and one call through ffi-rs makes them all:
//
//   void run(struct call *call) {
//     for (; call; call = call->next) call->result = call->function(call->words[0], ..., call->words[5]);
//   }
import { libc } from './ffi.ts';
import { type Code, place, placeOnce } from './machine-code.ts';
import { allocate, intsOf, wordsOf } from './memory.ts';
import { bindAddress } from './naming.ts';

const RUN: Code = {
  x64: [
    'f30f1efa', // endbr64
    '53', // push rbx
    '4889fb', // mov rbx, rdi
    '4885db', // again: test rbx, rbx
    '7426', // jz done
    '488b7b20', // mov rdi, [rbx+32]
    '488b7328', // mov rsi, [rbx+40]
    '488b5330', // mov rdx, [rbx+48]
    '488b4b38', // mov rcx, [rbx+56]
    '4c8b4340', // mov r8, [rbx+64]
    '4c8b4b48', // mov r9, [rbx+72]
    '31c0', // xor eax, eax
    'ff5318', // call [rbx+function]
    '48894350', // mov [rbx+result], rax
    '488b1b', // mov rbx, [rbx]
    'ebd5', // jmp again
    '5b', // done: pop rbx
    'c3', // ret
  ],
  arm64: [
    'a9bf7bf3', // stp x19, x30, [sp, #-16]!
    'aa0003f3', // mov x19, x0
    'b4000133', // again: cbz x19, done
    'a9420660', // ldp x0, x1, [x19, #32]
    'a9430e62', // ldp x2, x3, [x19, #48]
    'a9441664', // ldp x4, x5, [x19, #64]
    'f9400e70', // ldr x16, [x19, #function]
    'd63f0200', // blr x16
    'f9002a60', // str x0, [x19, #result]
    'f9400273', // ldr x19, [x19]
    '17fffff8', // b again
    'a8c17bf3', // done: ldp x19, x30, [sp], #16
    'd65f03c0', // ret
  ],
};

export const runner = placeOnce(RUN);

/** `void enter(void) { run(*start); }` */
const ENTER: Code = {
  x64: [
    'f30f1efa', // endbr64
    '488b3d75000000', // mov rdi, [start]
    '488b3f', // mov rdi, [rdi]
    'ff2574000000', // jmp [run]
  ],
  arm64: [
    '58000400', // ldr x0, start
    'f9400000', // ldr x0, [x0]
    '58000410', // ldr x16, run
    'd61f0200', // br x16
  ],
};

/** Gives what runs the chain that starts at an address. A call through ffi-rs is twice as dear with two arguments. */
function openEntrance(): (first: bigint) => void {
  const block = allocate(8);
  const start = wordsOf(block);
  const enter = bindAddress(place(ENTER, block.address, runner()));
  // To glibc a call is also a tree of one node: a key, and two words of NULL for the children.
  const twalk = libc('twalk', ['word', 'word'], 'void');
  if (!enter) return (first) => twalk(first, runner());
  return (first) => {
    start[0] = first;
    enter();
  };
}

let entrance: ReturnType<typeof openEntrance> | undefined;

function runFrom(first: bigint): void {
  entrance ??= openEntrance();
  entrance(first);
}

/** An argument. A number must fit in an int. */
export type Word = bigint | number;

/** The fields of struct call, counted in words. */
const FIELD = { next: 0, function: 3, words: 4, result: 10, size: 11 };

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
