// A record need not outlive the next WebSocket call, so a chain copies it at once:
//
//   void copy(long *to, long **from, size_t size, int *code) { if (*from && *code == 0) memcpy(to, *from, size); }
import { type Int64, toInt64 } from '../../model/int64.ts';
import type { WsRecord } from '../../model/trace.ts';
import { Call } from './chain.ts';
import { type Code, placeOnce } from './machine-code.ts';
import { allocate, intsOf, view } from './memory.ts';

const COPY: Code = {
  x64: [
    'f30f1efa', // endbr64
    '488b36', // mov rsi, [rsi]
    '4885f6', // test rsi, rsi
    '7415', // jz done
    '833900', // cmp dword [rcx], 0
    '7510', // jne done
    '488b4416f8', // again: mov rax, [rsi+rdx-8]
    '48894417f8', // mov [rdi+rdx-8], rax
    '4883ea08', // sub rdx, 8
    '75f0', // jnz again
    'c3', // done: ret
  ],
  arm64: [
    'f9400021', // ldr x1, [x1]
    'b40000e1', // cbz x1, done
    'b9400063', // ldr w3, [x3]
    '350000a3', // cbnz w3, done
    'f1002042', // again: subs x2, x2, #8
    'f8626823', // ldr x3, [x1, x2]
    'f8226803', // str x3, [x0, x2]
    '54ffffa1', // b.ne again
    'd65f03c0', // done: ret
  ],
};

const copier = placeOnce(COPY);
const zero = allocate(4);

/** Before 7.88.0 the struct ends after `bytesleft`, and what follows it must not be read. */
const sizeOf = (hasLen: boolean): number => (hasLen ? 32 : 24);

/** Most values are small, and need no bigint. */
function int64At(ints: Int32Array, at: number, signed: boolean): Int64 {
  const low = (ints[at] ?? 0) >>> 0;
  const high = ints[at + 1] ?? 0;
  if (high >= 0 && high < 2 ** 21) return high * 2 ** 32 + low;
  return toInt64((BigInt(signed ? high : high >>> 0) << 32n) + BigInt(low));
}

const decode = (ints: Int32Array, hasLen: boolean): WsRecord => ({
  age: ints[0] ?? 0,
  flags: ints[1] ?? 0,
  offset: int64At(ints, 2, true),
  bytesleft: int64At(ints, 4, true),
  len: hasLen ? int64At(ints, 6, false) : undefined,
});

export function readRecord(address: bigint, hasLen: boolean): WsRecord | null {
  return address ? decode(new Int32Array(Uint8Array.from(view(address, sizeOf(hasLen))).buffer), hasLen) : null;
}

export interface RecordCopy {
  call: Call;
  /** The record as it was when that call was last made. */
  record(): WsRecord | null;
}

/** Copies the record whose address lies at `pointer`, unless the int at `code` says that the call before has failed. */
export function recordCopy(pointer: bigint, hasLen: boolean, code = zero.address): RecordCopy {
  const copy = allocate(32);
  const [ints, halves] = [intsOf(copy), intsOf({ bytes: view(pointer, 8) })];
  return {
    call: new Call(copier(), copy.address, pointer, BigInt(sizeOf(hasLen)), code),
    record: () => (halves[0] || halves[1] ? decode(ints, hasLen) : null),
  };
}
