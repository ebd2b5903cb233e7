import { closeSync, constants, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { HOST_PROCESSOR, type Processor, processorOf } from './processors.ts';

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

/** A libcurl that Node cannot load, and that a bridge can link. */
export interface Foreign {
  /** What it is instead: "is a static library". */
  foreign: string;
  /** Undefined if it is none that we know. */
  processor?: Processor;
  isStatic: boolean;
  isMusl: boolean;
  soname?: string;
}

const [ET_DYN, PT_LOAD, PT_DYNAMIC] = [3, 1, 2];
const [DT_NEEDED, DT_STRTAB, DT_STRSZ, DT_SONAME, DT_RPATH, DT_RUNPATH, DT_FLAGS_1, DF_1_PIE] = [
  1, 5, 10, 14, 15, 29, 0x6ffffffb, 0x8000000,
];
const ELF_MAGIC = '\x7fELF';
/** Alpine's name for it, and musl's own. */
const MUSL = /^libc(\.musl-.*\.so\.1|\.so)$/;
const DAMAGED = 'is cut short or damaged';

type Read = (position: number, length: number) => Buffer;

/** Reads a library, or says what the file is instead ("is empty"). */
export function readElf(path: string): Elf | Foreign | string {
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

/** How to read the numbers of the file that begins with this header. */
function layoutOf(header: Buffer) {
  const [wordSize, isBig] = [header.readUInt8(4) === 1 ? 4 : 8, header.readUInt8(5) === 2];
  const int = (bytes: Buffer, at: number, size: number): number =>
    isBig ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size);
  const word = (bytes: Buffer, at: number): number =>
    wordSize === 4 ? int(bytes, at, 4) : Number(isBig ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at));
  const processor = processorOf(int(header, 18, 2), wordSize, isBig, int(header, 24 + 3 * wordSize, 4));
  return { wordSize, int, word, processor };
}

/** Its first object file says what it is for. Each member follows a header of 60 bytes, at an even offset. */
function parseArchive(size: number, read: Read): Foreign {
  const archive = { foreign: 'is a static library', isStatic: true, isMusl: false };
  for (let at = 8; at + 60 < size; ) {
    const start = read(at + 60, 64);
    if (start.toString('latin1', 0, 4) === ELF_MAGIC) return { ...archive, processor: layoutOf(start).processor };
    at += 60 + 2 * Math.ceil(Math.abs(Number(read(at + 48, 10).toString())) / 2);
  }
  return { ...archive, processor: HOST_PROCESSOR };
}

function parse(size: number, read: Read): Elf | Foreign | string {
  const header = read(0, 64);
  if (size === 0) return 'is empty';
  if (header.toString('latin1', 0, 8) === '!<arch>\n') return parseArchive(size, read);
  if (header.toString('latin1', 0, 4) !== ELF_MAGIC) return 'is not a shared library';
  const { wordSize, int, word, processor } = layoutOf(header);
  if (int(header, 16, 2) !== ET_DYN) return 'is a program or an object file, not a shared library';

  const [rowSize, rows] = [8 + 6 * wordSize, int(header, 32 + 3 * wordSize, 2)];
  const table = read(word(header, 24 + wordSize), rows * rowSize);
  const segments = Array.from({ length: rows }, (_, i) => ({
    type: int(table, i * rowSize, 4),
    offset: word(table, i * rowSize + wordSize),
    address: word(table, i * rowSize + 2 * wordSize),
    size: word(table, i * rowSize + 4 * wordSize),
  }));
  const loads = segments.filter(({ type }) => type === PT_LOAD);
  const dynamic = segments.find(({ type }) => type === PT_DYNAMIC);
  if (dynamic?.size === 0) return 'holds only debugging symbols';
  // dlopen maps such a file without a word, and dies of SIGBUS.
  if (!dynamic || loads.some((load) => load.offset + load.size > size)) return DAMAGED;

  const entries = read(dynamic.offset, dynamic.size);
  const tags: [tag: number, value: number][] = [];
  for (let at = 0; at < entries.length && word(entries, at) !== 0; at += 2 * wordSize)
    tags.push([word(entries, at), word(entries, at + wordSize)]);
  const values = (wanted: number): number[] => tags.flatMap(([tag, value]) => (tag === wanted ? [value] : []));
  if (values(DT_FLAGS_1).some((flags) => flags & DF_1_PIE)) return 'is a program, not a shared library';

  const [address = -1] = values(DT_STRTAB);
  const home = loads.find((load) => address >= load.address && address < load.address + load.size);
  if (!home) return DAMAGED;
  const names = read(address - home.address + home.offset, values(DT_STRSZ)[0] ?? 0);
  const strings = (tag: number): string[] => values(tag).map((at) => names.toString('utf8', at, names.indexOf(0, at)));
  const folders = (tag: number): string[] => strings(tag).flatMap((list) => list.split(':').filter(Boolean));
  const [[soname], needed] = [strings(DT_SONAME), strings(DT_NEEDED)];
  const isMusl = needed.some((name) => MUSL.test(name));
  if (processor !== HOST_PROCESSOR) {
    const foreign = `is built for ${processor?.debian ?? 'another processor'}, and this machine is ${HOST_PROCESSOR?.debian}`;
    return { foreign, processor, isStatic: false, isMusl, soname };
  }
  if (isMusl) return { foreign: 'is built for musl', processor, isStatic: false, isMusl, soname };
  return {
    soname,
    needed,
    rpath: folders(DT_RPATH),
    runpath: folders(DT_RUNPATH),
    sanitizers: (['asan', 'ubsan'] as const).filter((name) => names.includes(SANITIZER_SYMBOLS[name])),
  };
}

/** A library that this machine could load, at a path that may be missing, unreadable or anything else. */
export function tryElf(path: string): Elf | undefined {
  try {
    // Most paths that are tried do not exist, and an exception is slow.
    if (!existsSync(path)) return undefined;
    const elf = readElf(path);
    return typeof elf === 'string' || 'foreign' in elf ? undefined : elf;
  } catch {
    return undefined;
  }
}
