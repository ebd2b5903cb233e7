import { crc32 } from 'node:zlib';
import type { Payload } from './case.ts';
import { payloadPieces, payloadSpan } from './payload.ts';

/** Up to this many bytes, a loop is quicker than a view and a call of zlib. */
const FEW = 48;

const TABLE = Int32Array.from({ length: 256 }, (_, byte) => ~crc32(Uint8Array.of(byte), 0xffffffff));

/** CRC-32 of the bytes `from` to `to`, continuing from `start`. */
export function checksumIn(bytes: Uint8Array, from: number, to: number, start = 0): number {
  if (to - from > FEW) return crc32(to - from === bytes.length ? bytes : bytes.subarray(from, to), start);
  let crc = ~start;
  for (let at = from; at < to; at++) crc = (TABLE[(crc ^ (bytes[at] ?? 0)) & 0xff] ?? 0) ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** The same of these pieces end to end. */
export function checksum(pieces: Iterable<Uint8Array>, start = 0): number {
  let crc = start;
  for (const piece of pieces) crc = checksumIn(piece, 0, piece.length, crc);
  return crc;
}

/** The same of two runs of bytes end to end, from that of each. CRC-32 is linear, so zeros can stand in for the second. */
export function joinChecksums(first: number, second: number, secondSize: number): number {
  const zeros = Buffer.alloc(secondSize);
  return (crc32(zeros, first) ^ crc32(zeros) ^ second) >>> 0;
}

/** From this size on, a checksum is kept: the cases that share a script mostly ask for the same ones. */
const WORTH_KEEPING = 1 << 12;
const kept = new WeakMap<Payload, Map<string, number>>();

/** The same of a payload's bytes `from` to `to`. */
export function payloadChecksum(payload: Payload, from: number, to: number, start = 0): number {
  if (to - from < WORTH_KEEPING) {
    const span = payloadSpan(payload, from, to);
    if (span) return checksumIn(span.bytes, span.at, span.at + to - from, start);
  }
  const known = kept.get(payload) ?? new Map<string, number>();
  const key = `${from} ${to} ${start}`;
  const crc = known.get(key) ?? checksum(payloadPieces(payload, from, to), start);
  kept.set(payload, known.set(key, crc));
  return crc;
}
