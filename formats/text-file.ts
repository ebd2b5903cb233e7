import { constants } from 'node:buffer';
import { createReadStream } from 'node:fs';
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

/**
 * Text with LF line ends and no byte order mark. Undefined if the bytes are neither UTF-8 nor UTF-16.
 * `mayBeCutShort` drops half a character at the end, for a reader that can tell by itself that its text ends early.
 */
export function decodeText(bytes: Uint8Array, mayBeCutShort = false): string | undefined {
  try {
    const text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes, { stream: mayBeCutShort });
    return text.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n');
  } catch {
    return undefined;
  }
}

const isGzip = ([first, second]: Uint8Array): boolean => first === 0x1f && second === 0x8b;

/** Undefined if it holds more than `mostBytes`. */
function gunzip(bytes: Buffer, name: string, mostBytes: number): Buffer | undefined {
  try {
    return gunzipSync(bytes, { maxOutputLength: mostBytes, chunkSize: 1 << 20 });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') return undefined;
    const cause = code === 'Z_BUF_ERROR' ? 'truncated: its gzip data ends early' : `damaged gzip: ${messageOf(error)}`;
    throw new UserError(`the ${name} is ${cause}`, 'Copy or download it again.');
  }
}

/** Reads a file or a pipe, gzipped or not, however an editor saved it. `what` names it in errors: `case file`. */
export async function readTextFile(
  path: string,
  what: string,
  { mostBytes = constants.MAX_STRING_LENGTH, mayBeCutShort = false }: { mostBytes?: number; mayBeCutShort?: boolean },
): Promise<string> {
  const pieces: Buffer[] = [];
  let size = 0;
  try {
    for await (const piece of createReadStream(path, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
      size += piece.length;
      if (size > mostBytes) break;
      pieces.push(piece);
    }
  } catch (error) {
    throw new UserError(`cannot read the ${what} ${path}: ${fileProblem(error)}`, 'Check the path.');
  }
  const stored = size > mostBytes ? undefined : Buffer.concat(pieces);
  const bytes = stored && isGzip(stored) ? gunzip(stored, `${what} ${path}`, mostBytes) : stored;
  if (!bytes) {
    const limit = Math.round(mostBytes / 2 ** 20);
    throw new UserError(`the ${what} ${path} is larger than ${limit} MiB`, 'Split it into several files.');
  }
  const text = decodeText(bytes, mayBeCutShort);
  if (text !== undefined) return text;
  throw new UserError(`the ${what} ${path} is not UTF-8 or UTF-16 text`, 'If it is the right file, save it as UTF-8.');
}
