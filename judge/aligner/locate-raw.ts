// Where on the wire the bytes of an undecoded chunk come from, when they are not the next that were due.

import { checksum } from '../../model/case/checksum.ts';
import { concat, fromHex } from '../../model/case/payload.ts';
import { type Wire, wirePieces } from '../../model/case/wire.ts';
import type { Chunk } from '../chunk.ts';

/** How far to either side of the place that was due a chunk is looked for. */
const REACH = 1 << 17;

/** A short chunk fits many places, and this many of those after it tell which is meant. */
export const CHUNKS_AHEAD = 16;

export const liesAt = (wire: Wire, { total, crc }: Chunk, at: number): boolean =>
  at + total <= wire.length && checksum(wirePieces(wire, at, at + total)) === crc;

function fittingInARow(wire: Wire, chunks: Chunk[], from: number): number {
  let at = from;
  const misfit = chunks.findIndex((chunk) => {
    const fits = liesAt(wire, chunk, at);
    if (chunk.answer !== 'pause') at += chunk.total;
    return !fits;
  });
  return misfit < 0 ? chunks.length : misfit;
}

/** The offset of the first chunk among the bytes that were written, if they hold it. */
export function locateRaw(wire: Wire, chunks: Chunk[], due: number, written: number): number | undefined {
  const [first] = chunks;
  if (!first?.head) return undefined;
  const from = Math.max(0, due - REACH);
  const [bytes, head] = [
    Buffer.from(concat(wirePieces(wire, from, Math.min(written, due + REACH)))),
    fromHex(first.head),
  ];
  let best = { at: -1, fitting: 0 };
  for (
    let found = bytes.indexOf(head);
    found >= 0 && best.fitting < chunks.length;
    found = bytes.indexOf(head, found + 1)
  ) {
    const fitting = from + found + first.total <= written ? fittingInARow(wire, chunks, from + found) : 0;
    if (fitting > best.fitting) best = { at: from + found, fitting };
  }
  return best.fitting > 0 ? best.at : undefined;
}
