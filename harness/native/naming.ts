// ffi-rs calls a function only by its name in a library. So this writes, in memory, the smallest library that glibc
// loads: it has no code, and one symbol whose value is an address. elf(5) has the layout.
import { readlinkSync, writeSync } from 'node:fs';
import { libc, loader, openLibrary, RTLD_LAZY } from './ffi.ts';

const NAME = 'f';
const MACHINE = process.arch === 'x64' ? 62 : 183;
/** Where each part starts. */
const AT = { segments: 64, dynamic: 232, symbols: 328, hash: 376, names: 396, end: 400 };
const PT = { LOAD: 1, DYNAMIC: 2, GNU_STACK: 0x6474e551 };
const DT = { HASH: 4, STRTAB: 5, SYMTAB: 6, STRSZ: 10, SYMENT: 11 };
const [ET_DYN, READ_WRITE, GLOBAL_FUNCTION, SHN_ABS, MFD_CLOEXEC] = [3, 6, 0x12, 0xfff1, 1];

const halves = (...values: number[]): Uint16Array => Uint16Array.from(values);
const ints = (...values: number[]): Uint32Array => Uint32Array.from(values);
const words = (...values: (number | bigint)[]): BigInt64Array => BigInt64Array.from(values, BigInt);

function libraryNaming(address: bigint): Buffer {
  const segment = (type: number, from: number, to: number, alignment: number): ArrayBufferView[] => [
    ints(type, READ_WRITE),
    words(from, from, from, to - from, to - from, alignment),
  ];
  const parts: ArrayBufferView[] = [
    Uint8Array.from(Buffer.from('\x7fELF\x02\x01\x01'.padEnd(16, '\0'))),
    ...[halves(ET_DYN, MACHINE), ints(1), words(0, AT.segments, 0), ints(0), halves(64, 56, 3, 0, 0, 0)],
    ...segment(PT.LOAD, 0, AT.end, 1 << 16),
    ...segment(PT.DYNAMIC, AT.dynamic, AT.symbols, 8),
    // Without it, the loader would make the stacks executable.
    ...segment(PT.GNU_STACK, 0, 0, 16),
    words(DT.HASH, AT.hash, DT.STRTAB, AT.names, DT.SYMTAB, AT.symbols, DT.STRSZ, 4, DT.SYMENT, 24, 0, 0),
    ...[words(0, 0, 0), ints(1), halves(GLOBAL_FUNCTION, SHN_ABS), words(address, 0)],
    // One bucket, which leads to symbol 1.
    ints(1, 2, 1, 0, 0),
    Uint8Array.of(0, NAME.charCodeAt(0), 0, 0),
  ];
  return Buffer.concat(parts.map(({ buffer }) => new Uint8Array(buffer)));
}

/** Binds the function at this address, which has no parameters. It gives nothing without /proc, or before glibc 2.28. */
export function bindAddress(address: bigint): (() => void) | undefined {
  try {
    const fd = libc('memfd_create', ['string', 'int'], 'int')('name of a function', MFD_CLOEXEC);
    writeSync(fd, libraryNaming(address));
    // A debugger would take /proc/self for its own.
    const path = `/proc/${readlinkSync('/proc/self')}/fd/${fd}`;
    const library = loader.open(path, RTLD_LAZY);
    return library && loader.symbol(library, NAME) === address ? openLibrary(path)(NAME, [], 'void') : undefined;
  } catch {
    return undefined;
  }
}
