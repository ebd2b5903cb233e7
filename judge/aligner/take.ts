import { checkRecord } from '../checks/records.ts';
import type { Chunk, Part } from '../chunk.ts';
import type { Prediction } from '../ledger.ts';
import type { Reading } from '../reading.ts';
import { isPausedAt, offsetIn } from './place.ts';
import { admit, consume, skipTo } from './position.ts';

/** Judges a chunk whose place is known, and moves past it. `under` is the ledger's, where it offered that place. */
export function take(reading: Reading, chunk: Chunk, parts: Part[], under?: Prediction): void {
  const first = parts[0];
  if (first && (parts.length > 1 || first.from !== offsetIn(reading, first.frame))) {
    reading.spreads.push({ event: chunk.event, parts: parts.map(({ frame, from, to }) => [frame.index, from, to]) });
  }
  for (const part of parts) {
    const { frame, from, to } = part;
    skipTo(reading, frame.index, chunk.event);
    admit(reading, frame.index, chunk.event, ['delivered']);
    if (part === first) {
      reading.placement.push(frame.index);
      checkRecord(reading, chunk, part, parts.length, under);
    }
    if (chunk.answer === 'pause') {
      reading.at.paused = true;
      return;
    }
    // A chunk of no bytes takes an empty frame, and nothing of any other.
    if (to > from || frame.length === 0 || !isPausedAt(reading, frame)) consume(reading, to - from);
  }
}
