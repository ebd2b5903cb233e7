// The native side of every callback. The application's calls in a callback belong on the transfer's thread:
// curl_easy_pause(3) forbids any other. JavaScript may not run there, so it is asked what to do, at a desk:
//
//   long callback(long a, long b, long c, long d) {
//     desk->words[0] = a, desk->words[1] = b, desk->words[2] = c, desk->words[3] = d;
//     run(first);
//     for (long asker = number;; asker = 0) {
//       desk->function = NULL, desk->asker = asker;
//       desk->ask(desk->here, desk->there);
//       if (!desk->function) return desk->words[0];
//       desk->words[0] = desk->function(desk->words[0], ..., desk->words[5]);
//     }
//   }
import { type Call, chain } from './chain.ts';
import { runner } from './chain-code.ts';
import { type Code, place } from './machine-code.ts';

/** The fields of the desk, counted in words. It starts with the six `words`. */
export const DESK = { function: 6, asker: 7, ask: 8, here: 9, there: 10, size: 11 };

const CALLBACK: Code = {
  x64: [
    'f30f1efa', // endbr64
    '53', // push rbx
    '488b1d74000000', // mov rbx, [desk]
    '48893b', // mov [rbx], rdi
    '48897308', // mov [rbx+8], rsi
    '48895310', // mov [rbx+16], rdx
    '48894b18', // mov [rbx+24], rcx
    '488b3d76000000', // mov rdi, [first]
    'ff1568000000', // call [run]
    '488b0559000000', // mov rax, [number]
    '4883633000', // again: and qword [rbx+function], 0
    '48894338', // mov [rbx+asker], rax
    '488b7b48', // mov rdi, [rbx+here]
    '488b7350', // mov rsi, [rbx+there]
    'ff5340', // call [rbx+ask]
    '488b3b', // mov rdi, [rbx]
    '48837b3000', // cmp qword [rbx+function], 0
    '741e', // je done
    '488b7308', // mov rsi, [rbx+8]
    '488b5310', // mov rdx, [rbx+16]
    '488b4b18', // mov rcx, [rbx+24]
    '4c8b4320', // mov r8, [rbx+32]
    '4c8b4b28', // mov r9, [rbx+40]
    'ff5330', // call [rbx+function]
    '488903', // mov [rbx], rax
    '31c0', // xor eax, eax
    'ebc4', // jmp again
    '4889f8', // done: mov rax, rdi
    '5b', // pop rbx
    'c3', // ret
  ],
  arm64: [
    'a9bf7bf3', // stp x19, x30, [sp, #-16]!
    '580003f3', // ldr x19, desk
    'a9000660', // stp x0, x1, [x19]
    'a9010e62', // stp x2, x3, [x19, #16]
    '58000440', // ldr x0, first
    '580003f0', // ldr x16, run
    'd63f0200', // blr x16
    '58000360', // ldr x0, number
    'a903027f', // again: stp xzr, x0, [x19, #function]
    'a9448660', // ldp x0, x1, [x19, #here]
    'f9402270', // ldr x16, [x19, #ask]
    'd63f0200', // blr x16
    'a9400660', // ldp x0, x1, [x19]
    'f9401a70', // ldr x16, [x19, #function]
    'b40000f0', // cbz x16, done
    'a9410e62', // ldp x2, x3, [x19, #16]
    'a9421664', // ldp x4, x5, [x19, #32]
    'd63f0200', // blr x16
    'f9000260', // str x0, [x19]
    'd2800000', // mov x0, #0
    '17fffff4', // b again
    'a8c17bf3', // done: ldp x19, x30, [sp], #16
    'd65f03c0', // ret
  ],
};

/** The address of a new copy of that function. The `first` calls must be in no other chain. */
export const callbackCode = (desk: bigint, number: number, first: Call[]): bigint =>
  place(CALLBACK, desk, BigInt(number), runner(), chain(first));
