// Walks the script's frames and the trace's chunks together, and hands each to the checks. Where the chunks are cut
// is never questioned: libcurl-ws(3) lets a frame come whole or in pieces.

import { checkNothingHeld, checkPeeked } from '../checks/calls.ts';
import { isRest } from '../checks/waiting.ts';
import { type Chunk, chunkAt } from '../chunk.ts';
import type { Reading } from '../reading.ts';
import { accountForRest } from './ending.ts';
import { locateExactly, owedFrame } from './locate.ts';
import { partIn, partsFit } from './place.ts';
import { take } from './take.ts';
import { reportWrongBytes, takeWrong } from './wrong-chunk.ts';

/** Takes a chunk as right, else by a step that the ledger offers, else as wrong. */
function takeChunk(reading: Reading, chunk: Chunk, previous?: Chunk): void {
  const { at, frames } = reading;
  const frame = locateExactly(reading, chunk);
  // The frame that it fits may lie beyond others that could be missing, and be a later one by chance.
  const isSure =
    frame && (frame.index === at.index || frames.slice(at.index, frame.index).every(({ answered }) => answered));
  const offered = isSure ? undefined : reading.ledger.otherStep(chunk);
  const other = frame && offered ? reading.choose([undefined, offered]) : offered;
  const parts = other?.parts ?? (frame && [partIn(reading, frame, chunk)]);
  reading.ledger.follow(chunk, parts, other?.under);
  if (parts) {
    const first = parts[0];
    if (other && first && !partsFit(parts, chunk)) reportWrongBytes(reading, first.frame, chunk);
    take(reading, chunk, parts, other?.under);
    return;
  }
  takeWrong(reading, chunk, previous);
  if (previous?.peek && !chunk.peek) checkPeeked(reading, previous, chunk);
}

export function align(reading: Reading): void {
  const { at, transfer, ledger, ending } = reading;
  let previous: Chunk | undefined;
  transfer.events.forEach((each, event) => {
    if (each.is === 'write') at.written = each.to;
    if (each.is === 'resume') at.pause = 'resumed';
    if (each.is === 'again' || isRest(each)) checkNothingHeld(reading, owedFrame(reading), event);
    if (each.is !== 'chunk') return;
    // Any chunk after a failed one is a violation in itself, which checkCalls reports.
    if (previous?.answer === 'fail') {
      reading.placement.push(-1);
      return;
    }

    const chunk = chunkAt(each, event);
    takeChunk(reading, chunk, previous);
    previous = chunk;
    ledger.breaks('payload-intact', false);
    if (chunk.answer === 'pause')
      Object.assign(at, { pause: 'holding', pauses: at.pauses + 1, pausedSize: chunk.size });
    else if (at.pause === 'resumed') at.pause = 'over';
  });
  ledger.follow();
  if (ending && !ending.aborted) accountForRest(reading, ending);
}
