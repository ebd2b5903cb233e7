// The machine code that works through a chain, and the way into it from JavaScript:
//
//   void run(struct call *call) {
//     for (; call; call = call->next) call->result = call->function(call->words[0], ..., call->words[5]);
//   }
import { libc } from './ffi.ts';
import { type Code, place, placeOnce } from './machine-code.ts';
import { allocate, wordsOf } from './memory.ts';
import { bindAddress } from './naming.ts';

/** The fields of struct call, counted in words. */
export const FIELD = { next: 0, function: 3, words: 4, result: 10, size: 11 };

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
  if (!enter) {
    // twalk(3) calls `run` too. To glibc a call is a tree of one node: a key, and two words of NULL for the children.
    const twalk = libc('twalk', ['word', 'word'], 'void');
    return (first) => twalk(first, runner());
  }
  return (first) => {
    start[0] = first;
    enter();
  };
}

let entrance: ReturnType<typeof openEntrance> | undefined;

export function runFrom(first: bigint): void {
  entrance ??= openEntrance();
  entrance(first);
}
