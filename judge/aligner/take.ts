import { checkRecord } from '../checks/records.ts';
import type { Prediction } from '../ledger.ts';
import type { Chunk, Part, Reading } from '../reading.ts';
import { isPausedAt, offsetIn } from './place.ts';
import { admit, consume, skipTo } from './position.ts';

/** Judges a chunk whose place is known, and moves past it. `under` is the ledger's, where it offered that place. */
export function take(reading: Reading, chunk: Chunk, parts: Part[], under?: Prediction): void {
  const [first] = parts;
  if (first && (parts.length > 1 || first.from !== offsetIn(reading, first.frame))) {
    reading.spreads.push({ event: chunk.event, parts: parts.map(({ frame, from, to }) => [frame.index, from, to]) });
  }
  for (const [number, { frame, from, to }] of parts.entries()) {
    skipTo(reading, frame.index, chunk.event);
    admit(reading, frame.index, chunk.event, ['delivered']);
    if (number === 0) {
      reading.placement.push(frame.index);
      checkRecord(reading, chunk, { frame, from, to }, parts.length, under);
    }
    if (chunk.answer === 'pause') {
      reading.at.paused = true;
      return;
    }
    // A chunk of no bytes takes an empty frame, and nothing of any other.
    if (to > from || frame.length === 0 || !isPausedAt(reading, frame)) consume(reading, to - from);
  }
}
