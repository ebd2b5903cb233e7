// The bridge's own native memory.
import { libc, view } from './ffi.ts';

const calloc = libc('calloc', ['word', 'word'], 'word');
const strlen = libc('strlen', ['word'], 'word');
export const memcpy = libc('memcpy', ['word', 'word', 'word'], 'void');

export interface Block {
  address: bigint;
  bytes: Buffer;
}

/** Zeroed, and never freed. */
export function allocate(size: number): Block {
  const address = calloc(1n, BigInt(size));
  if (!address) throw new Error(`cannot allocate ${size} bytes`);
  return { address, bytes: view(address, size) };
}

/** This block if it is large enough, or else a new one. */
export const withRoom = (block: Block, size: number): Block => (block.bytes.length < size ? allocate(2 * size) : block);

export const readPointer = (address: bigint): bigint => view(address, 8).readBigInt64LE();

export function readString(address: bigint): string | null {
  return address ? view(address, Math.min(Number(strlen(address)), 4096)).toString() : null;
}
