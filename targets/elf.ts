import { closeSync, constants, existsSync, fstatSync, openSync, readSync } from 'node:fs';

const SANITIZER_SYMBOLS = { asan: '\0__asan_init\0', ubsan: '\0__ubsan_handle_' };
export type Sanitizer = keyof typeof SANITIZER_SYMBOLS;

/** What the loader reads from a shared library. */
export interface Elf {
  soname?: string;
  needed: string[];
  rpath: string[];
  runpath: string[];
  /** The sanitizers whose functions it names. */
  sanitizers: Sanitizer[];
}

const MACHINES: Record<number, string> = {
  21: 'ppc64',
  22: 's390x',
  62: 'x64',
  183: 'arm64',
  243: 'riscv64',
  258: 'loong64',
};
const [ET_DYN, PT_LOAD, PT_DYNAMIC] = [3, 1, 2];
const [DT_NEEDED, DT_STRTAB, DT_STRSZ, DT_SONAME, DT_RPATH, DT_RUNPATH, DT_FLAGS_1, DF_1_PIE] = [
  1, 5, 10, 14, 15, 29, 0x6ffffffb, 0x8000000,
];
const DAMAGED = 'is cut short or damaged';

type Read = (position: number, length: number) => Buffer;

/** Reads a shared library that this machine could load, or says what the file is instead ("is empty"). */
export function readElf(path: string): Elf | string {
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const file = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const { size } = fstatSync(file);
    return parse(size, (position, length) => {
      const bytes = Buffer.alloc(Math.max(0, Math.min(length, size - position)));
      if (bytes.length > 0) readSync(file, bytes, 0, bytes.length, position);
      return bytes;
    });
  } catch (error) {
    if (error instanceof RangeError) return DAMAGED;
    throw error;
  } finally {
    closeSync(file);
  }
}

function parse(size: number, read: Read): Elf | string {
  const u64 = (bytes: Buffer, at: number): number => Number(bytes.readBigUInt64LE(at));
  const header = read(0, 64);
  if (size === 0) return 'is empty';
  if (header.toString('latin1', 0, 8) === '!<arch>\n') return 'is a static library';
  if (header.toString('latin1', 0, 4) !== '\x7fELF') return 'is not a shared library';
  if (header.readUInt8(4) !== 2) return 'is a 32-bit file, and only 64-bit libraries can be tested';
  if (header.readUInt8(5) !== 1) return 'is for a big-endian processor, and only little-endian libraries can be tested';
  const machine = MACHINES[header.readUInt16LE(18)] ?? 'another processor';
  if (machine !== process.arch) return `is built for ${machine}, and this machine is ${process.arch}`;
  if (header.readUInt16LE(16) !== ET_DYN) return 'is a program or an object file, not a shared library';

  const table = read(u64(header, 32), header.readUInt16LE(56) * 56);
  const segments = Array.from({ length: header.readUInt16LE(56) }, (_, i) => ({
    type: table.readUInt32LE(i * 56),
    offset: u64(table, i * 56 + 8),
    address: u64(table, i * 56 + 16),
    size: u64(table, i * 56 + 32),
  }));
  const loads = segments.filter(({ type }) => type === PT_LOAD);
  const dynamic = segments.find(({ type }) => type === PT_DYNAMIC);
  if (dynamic?.size === 0) return 'holds only debugging symbols';
  // dlopen maps such a file without a word, and dies of SIGBUS.
  if (!dynamic || loads.some((load) => load.offset + load.size > size)) return DAMAGED;

  const entries = read(dynamic.offset, dynamic.size);
  const tags: [tag: number, value: number][] = [];
  for (let at = 0; at < entries.length && u64(entries, at) !== 0; at += 16)
    tags.push([u64(entries, at), u64(entries, at + 8)]);
  const values = (wanted: number): number[] => tags.flatMap(([tag, value]) => (tag === wanted ? [value] : []));
  if (values(DT_FLAGS_1).some((flags) => flags & DF_1_PIE)) return 'is a program, not a shared library';

  const [address = -1] = values(DT_STRTAB);
  const home = loads.find((load) => address >= load.address && address < load.address + load.size);
  if (!home) return DAMAGED;
  const names = read(address - home.address + home.offset, values(DT_STRSZ)[0] ?? 0);
  const strings = (tag: number): string[] => values(tag).map((at) => names.toString('utf8', at, names.indexOf(0, at)));
  const folders = (tag: number): string[] => strings(tag).flatMap((list) => list.split(':').filter(Boolean));
  return {
    soname: strings(DT_SONAME)[0],
    needed: strings(DT_NEEDED),
    rpath: folders(DT_RPATH),
    runpath: folders(DT_RUNPATH),
    sanitizers: (['asan', 'ubsan'] as const).filter((name) => names.includes(SANITIZER_SYMBOLS[name])),
  };
}

/** The same, for a path that may be missing, unreadable or anything else. */
export function tryElf(path: string): Elf | undefined {
  try {
    // Most paths that are tried do not exist, and an exception is slow.
    if (!existsSync(path)) return undefined;
    const elf = readElf(path);
    return typeof elf === 'string' ? undefined : elf;
  } catch {
    return undefined;
  }
}
