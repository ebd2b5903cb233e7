import { constants, isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { getHeapStatistics } from 'node:v8';
import { gunzipSync } from 'node:zlib';
import { messageOf, UserError } from '../model/errors.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
};

/** Why a file operation failed, in words. */
export function fileProblem(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** By the byte order mark, or else by the zero half of an opening ASCII character. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}

// TextDecoder is of no use here: it needs several times the memory, and calls the text invalid when it lacks that.
function fromUtf8(bytes: Buffer, mayBeCutShort: boolean): string | undefined {
  const half = /([\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/.exec(
    bytes.subarray(-3).toString('latin1'),
  );
  const whole = mayBeCutShort && half ? bytes.subarray(0, -half[0].length) : bytes;
  return isUtf8(whole) ? whole.toString() : undefined;
}

function fromUtf16(bytes: Buffer, encoding: string, mayBeCutShort: boolean): string | undefined {
  if (bytes.length % 2 && !mayBeCutShort) return undefined;
  const units = bytes.subarray(0, bytes.length - (bytes.length % 2));
  const text = (encoding === 'utf-16be' ? Buffer.from(units).swap16() : units).toString('utf16le');
  const whole = mayBeCutShort ? text.replace(/[\ud800-\udbff]$/, '') : text;
  return /\p{Surrogate}/u.test(whole) ? undefined : whole;
}

/**
 * Text with LF line ends and no byte order mark. Undefined if the bytes are neither UTF-8 nor UTF-16.
 * `mayBeCutShort` drops half a character at the end, for a reader that can tell by itself that its text ends early.
 */
export function decodeText(bytes: Uint8Array, mayBeCutShort = false): string | undefined {
  const encoding = encodingOf(bytes);
  const whole = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const text = encoding === 'utf-8' ? fromUtf8(whole, mayBeCutShort) : fromUtf16(whole, encoding, mayBeCutShort);
  return text?.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n');
}

/** A document takes at least this many times the size of its text once it is parsed. A full heap ends Node at once. */
const HEAP_PER_BYTE = 3;

function isOutOfMemory(error: unknown): boolean {
  const { code = '' } = error as NodeJS.ErrnoException;
  return (error instanceof RangeError && !code) || /^(ERR_MEMORY_ALLOCATION_FAILED|Z_MEM_ERROR|ENOMEM)$/.test(code);
}

const isGzip = ([first, second]: Uint8Array): boolean => first === 0x1f && second === 0x8b;

/** Undefined if it holds more than `mostBytes`. */
function gunzip(bytes: Buffer, name: string, mostBytes: number): Buffer | undefined {
  try {
    return gunzipSync(bytes, { maxOutputLength: mostBytes, chunkSize: 1 << 20 });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') return undefined;
    if (isOutOfMemory(error)) throw error;
    const cause = code === 'Z_BUF_ERROR' ? 'truncated: its gzip data ends early' : `damaged gzip: ${messageOf(error)}`;
    throw new UserError(`the ${name} is ${cause}`, 'Copy or download it again.');
  }
}

/** Undefined if it holds more than `mostBytes`. */
async function readBytes(path: string, what: string, mostBytes: number): Promise<Buffer | undefined> {
  const pieces: Buffer[] = [];
  let size = 0;
  try {
    for await (const piece of createReadStream(path, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
      size += piece.length;
      if (size > mostBytes) return undefined;
      pieces.push(piece);
    }
  } catch (error) {
    if (isOutOfMemory(error)) throw error;
    throw new UserError(`cannot read the ${what} ${path}: ${fileProblem(error)}`, 'Check the path.');
  }
  const stored = Buffer.concat(pieces);
  return isGzip(stored) ? gunzip(stored, `${what} ${path}`, mostBytes) : stored;
}

/** Reads a file or a pipe, gzipped or not, however an editor saved it. `what` names it in errors: `case file`. */
export async function readTextFile(
  path: string,
  what: string,
  { mostBytes = constants.MAX_STRING_LENGTH, mayBeCutShort = false }: { mostBytes?: number; mayBeCutShort?: boolean },
): Promise<string> {
  const refusal = (cause: string, remedy: string): UserError => new UserError(`the ${what} ${path} ${cause}`, remedy);
  const inMiB = (bytes: number): number => Math.ceil(bytes / 2 ** 20);
  try {
    const bytes = await readBytes(path, what, mostBytes);
    if (!bytes) throw refusal(`is larger than ${inMiB(mostBytes)} MiB`, 'Split it into several files.');
    const characters = encodingOf(bytes) === 'utf-8' ? bytes.length : bytes.length / 2;
    const heap = getHeapStatistics();
    if (characters * HEAP_PER_BYTE > heap.total_available_size) {
      const enough = inMiB(heap.used_heap_size + characters * HEAP_PER_BYTE * 3);
      throw refusal(
        "is too large for Node's memory limit",
        `Set NODE_OPTIONS=--max-old-space-size=${enough}, or split it into several files.`,
      );
    }
    const text = decodeText(bytes, mayBeCutShort);
    if (text !== undefined) return text;
    throw refusal('is not UTF-8 or UTF-16 text', 'If it is the right file, save it as UTF-8.');
  } catch (error) {
    if (!isOutOfMemory(error)) throw error;
    throw refusal('is too large for the memory that is free', 'Allow more memory, or split it into several files.');
  }
}
