import { libc, mapMemory } from './ffi.ts';

const calloc = libc('calloc', ['word', 'word'], 'word');
const strlen = libc('strlen', ['word'], 'word');

export interface Block {
  address: bigint;
  bytes: Buffer;
}

/** Zeroed native memory that is never freed. */
export function allocate(size: number): Block {
  const address = calloc(1n, BigInt(size));
  if (!address) throw new Error(`cannot allocate ${size} bytes`);
  return { address, bytes: mapMemory(address, size) };
}

export const intsOf = ({ bytes }: Pick<Block, 'bytes'>): Int32Array =>
  new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
export const wordsOf = ({ bytes }: Block): BigInt64Array =>
  new BigInt64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8);

const mmap = libc('mmap', ['word', 'word', 'int', 'int', 'int', 'word'], 'word');
const mprotect = libc('mprotect', ['word', 'word', 'int'], 'int');
export const PROT = { none: 0, read: 1, write: 2, execute: 4 };
const PRIVATE_ANONYMOUS = 0x22;

/** The same in pages of their own, for `protect`. */
export function mapPages(size: number): Block {
  const address = mmap(0n, BigInt(size), PROT.read | PROT.write, PRIVATE_ANONYMOUS, -1, 0n);
  if (address === -1n) throw new Error(`cannot map ${size} bytes`);
  return { address, bytes: mapMemory(address, size) };
}

export const protect = (address: bigint, size: number, access: number): boolean =>
  mprotect(address, BigInt(size), access) === 0;

const WINDOW = 1 << 22;
/** Windows overlap by this much, so that what starts in one also ends in it. */
const OVERLAP = 1 << 17;
const windows = new Map<number, Buffer>();

/**
 * Where these bytes of native memory can be read. An FFI call costs more than the rest of a chunk's bookkeeping, so
 * they lie in a cached window on the address space. Only the bytes that are read are touched.
 */
export function spanAt(address: bigint, size: number): { bytes: Buffer; at: number } {
  const place = Number(address);
  if (size > OVERLAP || place < WINDOW || !Number.isSafeInteger(place))
    return { bytes: mapMemory(address, size), at: 0 };
  const number = Math.floor(place / WINDOW);
  let bytes = windows.get(number);
  if (!bytes) {
    bytes = mapMemory(BigInt(number * WINDOW), WINDOW + OVERLAP);
    windows.set(number, bytes);
  }
  return { bytes, at: place - number * WINDOW };
}

export function view(address: bigint, size: number): Buffer {
  const { bytes, at } = spanAt(address, size);
  return bytes.subarray(at, at + size);
}

export function readPointer(address: bigint): bigint {
  return view(address, 8).readBigInt64LE();
}

export function readString(address: bigint): string | null {
  return address ? view(address, Math.min(Number(strlen(address)), 4096)).toString() : null;
}
