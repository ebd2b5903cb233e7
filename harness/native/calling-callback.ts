// A callback in which the application calls libcurl. Those calls belong on the transfer's thread: curl_easy_pause(3)
// forbids any other, and a send that blocks would stop the server with it. JavaScript never runs on that thread, so
// this much has to be native:
//
//   long callback(long a, long b, long c, long d) {
//     for (long answer; (answer = desk->ask(a, b, c, d)) == CALL;) desk->result = desk->function(desk->arguments...);
//     return answer;
//   }
//
// It is written as machine code so that the suite needs no compiler.
import type { Calls, NativeCall } from './curl.ts';
import { libc, makeCallback, mapMemory } from './ffi.ts';
import { allocate } from './memory.ts';

/** Byte offsets in the desk, which starts with six arguments. */
const DESK = { function: 48, result: 56, ask: 64, size: 72 };
/** Where the code finds the desk's address. */
const AT = { desk: 96, end: 104 };
const CALL = -2n;
/** Stands for the result until the function returns, so a callback that finds it there is a new one, inside the first. */
const NO_RESULT = -0x5a5a5a5a5a5a5a5an;

const X64 = [
  'f30f1efa', //       endbr64
  '57565251', //       push rdi, rsi, rdx, rcx
  '53', //             push rbx
  '488b1d50000000', // mov rbx, [desk]
  '488b7c2420', //     again: mov rdi, [rsp+32]
  '488b742418', //     mov rsi, [rsp+24]
  '488b542410', //     mov rdx, [rsp+16]
  '488b4c2408', //     mov rcx, [rsp+8]
  'ff5340', //         call [rbx+ask]
  '4883f8fe', //       cmp rax, CALL
  '7520', //           jne done
  '488b3b', //         mov rdi, [rbx]
  '488b7308', //       mov rsi, [rbx+8]
  '488b5310', //       mov rdx, [rbx+16]
  '488b4b18', //       mov rcx, [rbx+24]
  '4c8b4320', //       mov r8, [rbx+32]
  '4c8b4b28', //       mov r9, [rbx+40]
  'ff5330', //         call [rbx+function]
  '48894338', //       mov [rbx+result], rax
  'ebc3', //           jmp again
  '5b', //             done: pop rbx
  '4883c420', //       add rsp, 32
  'c3', //             ret
];

const ARM64 = [
  'a9bd7bf3', // stp x19, x30, [sp, #-48]!
  'a90107e0', // stp x0, x1, [sp, #16]
  'a9020fe2', // stp x2, x3, [sp, #32]
  '580002b3', // ldr x19, desk
  'a94107e0', // again: ldp x0, x1, [sp, #16]
  'a9420fe2', // ldp x2, x3, [sp, #32]
  'f9402270', // ldr x16, [x19, #ask]
  'd63f0200', // blr x16
  'b100081f', // cmp x0, CALL
  '54000101', // b.ne done
  'a9400660', // ldp x0, x1, [x19]
  'a9410e62', // ldp x2, x3, [x19, #16]
  'a9421664', // ldp x4, x5, [x19, #32]
  'f9401a70', // ldr x16, [x19, #function]
  'd63f0200', // blr x16
  'f9001e60', // str x0, [x19, #result]
  '17fffff4', // b again
  'a8c37bf3', // done: ldp x19, x30, [sp], #48
  'd65f03c0', // ret
];

const PROT = { read: 1, write: 2, execute: 4 };
const PRIVATE_ANONYMOUS = 0x22;

function codeFor(desk: bigint): bigint {
  const mmap = libc.sync('mmap', ['word', 'word', 'int', 'int', 'int', 'word'], 'word');
  const mprotect = libc.sync('mprotect', ['word', 'word', 'int'], 'int');
  const address = mmap(0n, BigInt(AT.end), PROT.read | PROT.write, PRIVATE_ANONYMOUS, -1, 0n);
  if (address === -1n) throw new Error('there is no memory for a callback');
  const page = mapMemory(address, AT.end);
  page.set(process.arch === 'x64' ? Buffer.from(X64.join(''), 'hex') : Buffer.from(ARM64.join(''), 'hex').swap32());
  page.writeBigInt64LE(desk, AT.desk);
  if (mprotect(address, BigInt(AT.end), PROT.read | PROT.execute) === 0) return address;
  throw new Error('this system lets no memory become executable, which the callbacks need');
}

export interface CallingOptions {
  addressOf(name: NativeCall[0]): bigint;
  /** A callback cannot throw through C, so this gets what one throws. */
  onError(error: unknown): never;
}

/** A C function of up to four words. `body` gives its answer, or the calls to make and then the answer. */
export function makeCallingCallback(
  { addressOf, onError }: CallingOptions,
  body: (a: bigint, b: bigint, c: bigint, d: bigint) => bigint | Calls<bigint>,
): bigint {
  const { address, bytes: desk } = allocate(DESK.size);
  const unfinished: Calls<bigint>[] = [];

  function ask(a: bigint, b: bigint, c: bigint, d: bigint): bigint {
    const hasResult = unfinished.length > 0 && desk.readBigInt64LE(DESK.result) !== NO_RESULT;
    const calls = (hasResult ? unfinished.pop() : undefined) ?? body(a, b, c, d);
    if (typeof calls === 'bigint') return calls;
    const next = calls.next(desk.readInt32LE(DESK.result));
    desk.writeBigInt64LE(NO_RESULT, DESK.result);
    if (next.done) return next.value;
    const [name, ...values] = next.value;
    for (const [index, value] of values.entries()) desk.writeBigInt64LE(value, 8 * index);
    desk.writeBigInt64LE(addressOf(name), DESK.function);
    unfinished.push(calls);
    return CALL;
  }

  const pointer = makeCallback(['word', 'word', 'word', 'word'], 'word', (a, b, c, d) => {
    try {
      return ask(a, b, c, d);
    } catch (error) {
      return onError(error);
    }
  });
  desk.writeBigInt64LE(pointer, DESK.ask);
  return codeFor(address);
}
