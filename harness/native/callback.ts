// ffi-rs queues a callback until the call has returned. One of koffi's runs at once, and may call libcurl again.
import koffi from 'koffi';

/** A C function that takes so many words, and returns one. An int among them is the low half of its word. */
export function makeCallback(count: number, body: (...words: bigint[]) => bigint | number): bigint {
  const type = koffi.pointer(koffi.proto('int64_t', Array(count).fill('int64_t')));
  return koffi.register((...words: (number | bigint)[]) => body(...words.map(BigInt)), type);
}

export const intOf = (word: bigint): number => Number(BigInt.asIntN(32, word));

/** The bytes behind a pointer that libcurl has handed over. */
export const bytesAt = (address: bigint, size: number): Buffer =>
  size > 0 ? Buffer.from(koffi.view(address, size)) : Buffer.alloc(0);
