import { crc32 } from 'node:zlib';
import type { Payload } from './case.ts';
import { payloadPieces } from './payload.ts';

/** CRC-32 of these pieces end to end, continuing from `start`. */
export function checksum(pieces: Iterable<Uint8Array>, start = 0): number {
  let crc = start;
  // For a piece that has no memory, zlib would give 0.
  for (const piece of pieces) if (piece.length > 0) crc = crc32(piece, crc);
  return crc;
}

/** The same of a payload's bytes `from` to `to`. */
export const payloadChecksum = (payload: Payload, from: number, to: number, start = 0): number =>
  checksum(payloadPieces(payload, from, to), start);

/** The same of two runs of bytes end to end, from that of each. CRC-32 is linear, so zeros can stand in for the second. */
export function joinChecksums(first: number, second: number, secondSize: number): number {
  const zeros = [new Uint8Array(secondSize)];
  return (checksum(zeros, first) ^ checksum(zeros) ^ second) >>> 0;
}
