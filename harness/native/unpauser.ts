// Under curl_easy_perform, the one place to unpause is the progress callback, and curl_easy_pause(3) forbids a call
// from another thread than the transfer's. JavaScript never runs on that thread, so this much has to be native:
//
//   int progress(void *slot) {
//     for (int code = 0;;) {
//       CURL *easy = ask(slot, code);
//       if (easy <= (CURL *)1) return (int)easy;
//       code = curl_easy_pause(easy, CURLPAUSE_CONT);
//     }
//   }
//
// It loops because the data that comes again may be answered with another pause, and the next progress call can be a
// second away. It is written as machine code so that the suite needs no compiler.
import { libc, makeCallback, mapMemory } from './ffi.ts';

/** Where the code finds the addresses of `ask` and of curl_easy_pause. */
const AT = { ask: 64, pause: 72, end: 80 };

const X64 = [
  'f30f1efa', //     endbr64
  '53', //           push rbx
  '4889fb', //       mov rbx, rdi
  '31c0', //         xor eax, eax
  '4889df', //       again: mov rdi, rbx
  '89c6', //         mov esi, eax
  'ff152b000000', // call [ask]
  '4883f801', //     cmp rax, 1
  '760d', //         jbe done
  '4889c7', //       mov rdi, rax
  '31f6', //         xor esi, esi
  'ff1522000000', // call [pause]
  'ebe2', //         jmp again
  '5b', //           done: pop rbx
  'c3', //           ret
];

const ARM64 = [
  'a9bf7bf3', // stp x19, x30, [sp, #-16]!
  'aa0003f3', // mov x19, x0
  '52800000', // mov w0, #0
  '2a0003e1', // again: mov w1, w0
  'aa1303e0', // mov x0, x19
  '58000170', // ldr x16, ask
  'd63f0200', // blr x16
  'f100041f', // cmp x0, #1
  '540000a9', // b.ls done
  '52800001', // mov w1, #0
  '58000110', // ldr x16, pause
  'd63f0200', // blr x16
  '17fffff7', // b again
  'a8c17bf3', // done: ldp x19, x30, [sp], #16
  'd65f03c0', // ret
];

const PROT = { read: 1, write: 2, execute: 4 };
const PRIVATE_ANONYMOUS = 0x22;

/** What `ask` answers, where it does not give a handle to unpause. */
export const PROGRESS = { carryOn: 0n, abort: 1n };

/** A progress callback that unpauses whatever `ask` names. `code` is the result of the unpause before, or 0. */
export function makeUnpauser(pause: bigint, ask: (slot: bigint, code: number) => bigint): bigint {
  const mmap = libc.sync('mmap', ['word', 'word', 'int', 'int', 'int', 'word'], 'word');
  const mprotect = libc.sync('mprotect', ['word', 'word', 'int'], 'int');
  const address = mmap(0n, BigInt(AT.end), PROT.read | PROT.write, PRIVATE_ANONYMOUS, -1, 0n);
  if (address === -1n) throw new Error('there is no memory for the progress callback');
  const page = mapMemory(address, AT.end);
  page.set(process.arch === 'x64' ? Buffer.from(X64.join(''), 'hex') : Buffer.from(ARM64.join(''), 'hex').swap32());
  page.writeBigInt64LE(makeCallback(['word', 'int'], 'word', ask), AT.ask);
  page.writeBigInt64LE(pause, AT.pause);
  if (mprotect(address, BigInt(AT.end), PROT.read | PROT.execute) === 0) return address;
  throw new Error('this system lets no memory become executable, which the progress callback needs');
}
