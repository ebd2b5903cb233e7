import { constants } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { TextDecoder } from 'node:util';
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

const BYTE_ORDER_MARKS: Record<string, string> = { fffe: 'utf-16le', feff: 'utf-16be' };

/** For UTF-8, or for UTF-16 with its byte order mark. */
export const decoderFor = (bytes: Buffer, fatal: boolean): TextDecoder =>
  new TextDecoder(BYTE_ORDER_MARKS[bytes.toString('hex', 0, 2)], { fatal });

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
  mostBytes: number = constants.MAX_STRING_LENGTH,
): Promise<string> {
  const refusal = (cause: string, remedy: string): UserError => new UserError(`the ${what} ${path} ${cause}`, remedy);
  const inMiB = (bytes: number): number => Math.ceil(bytes / 2 ** 20);
  try {
    const bytes = await readBytes(path, what, mostBytes);
    if (!bytes) throw refusal(`is larger than ${inMiB(mostBytes)} MiB`, 'Split it into several files.');
    const heap = getHeapStatistics();
    if (bytes.length * HEAP_PER_BYTE > heap.total_available_size) {
      const enough = inMiB(heap.used_heap_size + bytes.length * HEAP_PER_BYTE * 3);
      throw refusal(
        "is too large for Node's memory limit",
        `Set NODE_OPTIONS=--max-old-space-size=${enough}, or split it into several files.`,
      );
    }
    return decoderFor(bytes, true).decode(bytes).replace(/\r\n?/g, '\n');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_ENCODING_INVALID_ENCODED_DATA')
      throw refusal(
        'is not UTF-8 or UTF-16 text',
        'If it is the right file, save it as UTF-8. If it is truncated, copy it again.',
      );
    if (!isOutOfMemory(error)) throw error;
    throw refusal('is too large for the memory that is free', 'Allow more memory, or split it into several files.');
  }
}
