import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { flagsFit, recordFits } from '../checks/records.ts';
import type { Chunk } from '../chunk.ts';
import type { Reading } from '../reading.ts';
import { bytesFit, isPausedAt, offsetIn } from './place.ts';
import { isLossForeseen, mayBeMissing } from './position.ts';

/** How many frames a library may lose in a row before we stop looking for where it resumed. */
const RESYNC_FRAMES = 16;
/** Pings that start alike can each be the one whose head this is. More than this many are not told apart. */
const MOST_WAYS = 32;

/** The frame with this index, if the server has written its header. */
function writtenFrame({ at, frames }: Reading, index: number): ExpectedFrame | undefined {
  const frame = frames[index];
  return frame && frame.payloadStart <= at.written ? frame : undefined;
}

const dueAfter = (reading: Reading, frame: ExpectedFrame): ExpectedFrame | undefined =>
  mayBeMissing(reading, frame) ? writtenFrame(reading, frame.index + 1) : undefined;

/** The frames that the next chunk can be from with nothing amiss: up to the first that must be delivered. */
export function* dueFrames(reading: Reading): Generator<ExpectedFrame> {
  for (let frame = writtenFrame(reading, reading.at.index); frame; frame = dueAfter(reading, frame)) yield frame;
}

/** The due frame that must be delivered, if there is one. */
export function owedFrame(reading: Reading): ExpectedFrame | undefined {
  let frame = writtenFrame(reading, reading.at.index);
  while (frame && mayBeMissing(reading, frame)) frame = writtenFrame(reading, frame.index + 1);
  return frame;
}

/** The due frame whose bytes and record the chunk has. */
export function locateExactly(reading: Reading, chunk: Chunk): ExpectedFrame | undefined {
  const { record, size } = chunk;
  if (!record) return undefined;
  const ways: ExpectedFrame[] = [];
  // Not `dueFrames`: a generator for each chunk is too slow.
  for (let frame = writtenFrame(reading, reading.at.index); frame; frame = dueAfter(reading, frame)) {
    if (!recordFits(reading, frame, record, offsetIn(reading, frame), size)) continue;
    if (!bytesFit(reading, frame, chunk)) continue;
    // An empty frame that comes again looks just like the next one after a loss. A library does always one or the other.
    if (isPausedAt(reading, frame) && isLossForeseen(reading, frame)) {
      reading.at.losesAtPause ??= reading.choose([false, true]);
      if (reading.at.losesAtPause) continue;
    }
    if (ways.push(frame) === MOST_WAYS || !frame.answered || record.bytesleft === 0) break;
  }
  return reading.choose(ways);
}

/** The frame whose bytes the chunk has, whatever its record says, even past frames that were lost. */
export function locateByBytes(reading: Reading, chunk: Chunk): ExpectedFrame | undefined {
  const { at, frames } = reading;
  const due = [...dueFrames(reading)];
  const next = at.index + due.length;
  const fitting = (some: ExpectedFrame[]): ExpectedFrame[] =>
    some.filter((frame) => (chunk.size > 0 ? bytesFit(reading, frame, chunk) : chunk.peek || frame.length === 0));
  const best = (some: ExpectedFrame[]): ExpectedFrame | undefined =>
    some.find((frame) => flagsFit(reading, frame, chunk.record?.flags ?? 0)) ??
    some.find((frame) => !frame.answered) ??
    some[0];
  const later = frames.slice(next, next + RESYNC_FRAMES).filter(({ start }) => start < at.written);
  return best(fitting(due)) ?? (chunk.peek ? undefined : best(fitting(later)));
}
