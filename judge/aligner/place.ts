// Questions about the place that the application has got to. None of them changes anything.

import { payloadChecksum } from '../../model/case/checksum.ts';
import { toHex } from '../../model/case/payload.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import type { Bytes } from '../breach.ts';
import type { Chunk, Part } from '../chunk.ts';
import type { Reading } from '../reading.ts';

export const offsetIn = ({ at }: Reading, frame: ExpectedFrame): number => (frame.index === at.index ? at.offset : 0);

export const isPausedAt = ({ at }: Reading, frame: ExpectedFrame): boolean => at.paused && frame.index === at.index;

/** The application has been shown nothing of this frame. */
export const isUntouched = (reading: Reading, frame: ExpectedFrame): boolean =>
  offsetIn(reading, frame) === 0 && !isPausedAt(reading, frame);

/** Whether the chunk's bytes are the next ones of this frame. */
export function bytesFit(reading: Reading, frame: ExpectedFrame, { total, crc }: Chunk): boolean {
  const from = offsetIn(reading, frame);
  return from + total <= frame.sent && payloadChecksum(frame.frame.payload, from, from + total) === crc;
}

export function partsFit(parts: Part[], { crc }: Chunk): boolean {
  return parts.reduce((sum, { frame, from, to }) => payloadChecksum(frame.frame.payload, from, to, sum), 0) === crc;
}

/** The chunk as the next bytes of this one frame. */
export function partIn(reading: Reading, frame: ExpectedFrame, chunk: Chunk): Part {
  const from = offsetIn(reading, frame);
  return { frame, from, to: from + chunk.total };
}

/** As many as a trace keeps of a chunk. */
const HEAD = 8;

export function bytesFrom(pieces: Iterable<Uint8Array>, size: number): Bytes {
  let head = '';
  for (const piece of pieces) {
    head += toHex(piece, 0, Math.min(piece.length, HEAD - head.length / 2));
    if (head.length === 2 * HEAD) break;
  }
  return { size, head };
}

export const bytesOf = ({ total, head }: Chunk): Bytes => ({ size: total, head });

/** Bounds the search of a chunk that fits no choice of ping heads. */
const MOST_TRIES = 1024;

/**
 * The parts that make up a chunk if it is the next bytes of the payloads end to end. `shownOfPing` gives the
 * numbers of bytes of an answered ping that may be among them, given how many bytes of the chunk are left.
 */
export function partsOf(
  reading: Reading,
  chunk: Chunk,
  shownOfPing: (ping: ExpectedFrame, left: number) => number[],
): Part[] | undefined {
  const { at, frames } = reading;
  const parts: Part[] = [];
  const pending = [{ index: at.index, left: chunk.total, crc: 0, count: 0, size: -1 }];
  for (let tries = 0, way = pending.pop(); way && tries < MOST_TRIES; tries++, way = pending.pop()) {
    let { index, left, crc, size } = way;
    parts.length = way.count;
    for (let frame = frames[index]; left > 0 && frame && frame.start < at.written; frame = frames[++index]) {
      const from = offsetIn(reading, frame);
      const most = Math.min(left, frame.sent - from);
      if (size < 0) {
        const [first = 0, ...others] = frame.answered
          ? new Set(shownOfPing(frame, left).filter((n) => n <= most))
          : [most];
        for (const other of others) pending.push({ index, left, crc, count: parts.length, size: other });
        size = first;
      }
      if (size > 0) parts.push({ frame, from, to: from + size });
      crc = payloadChecksum(frame.frame.payload, from, from + size, crc);
      [left, size] = [left - size, -1];
    }
    if (left === 0 && crc === chunk.crc && parts.length > 0) return parts;
  }
  return undefined;
}
