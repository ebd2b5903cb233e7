import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { echoOf } from '../../model/obligations/pongs.ts';
import { flagsFit, recordFits } from '../checks/records.ts';
import type { Chunk } from '../chunk.ts';
import { clientSideOf } from '../client-side.ts';
import type { Reading } from '../reading.ts';
import { canBeCutAt } from '../reads.ts';
import { bytesFit, isPausedAt, offsetIn } from './place.ts';
import { isLossForeseen, mayBeMissing } from './position.ts';

/** How many frames a library may lose in a row before we stop looking for where it resumed. */
const RESYNC_FRAMES = 16;
/** Pings that start alike can each be the one whose head this is. Only this many of the likeliest are tried. */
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

/** First the pings in which a read has ended, or can have, with this chunk. Of those, first any whose pong is amiss. */
function likeliest(reading: Reading, alike: ExpectedFrame[], { size }: Chunk): ExpectedFrame[] {
  const pings = reading.frames.filter(({ answered }) => answered);
  const pongs = clientSideOf(reading).byLibrary.filter(({ frame }) => frame.type === 'pong');
  const echoed = new Set(pings.filter((ping, at) => pongs[at]?.wire.hex === echoOf(ping)));
  function rankOf(frame: ExpectedFrame): number {
    const isCut = canBeCutAt(reading, frame.payloadStart + offsetIn(reading, frame) + size);
    return 2 * [true, 'unconfirmed', false].indexOf(isCut) + Number(echoed.has(frame));
  }
  const ranked = alike.map((frame) => ({ frame, rank: rankOf(frame) })).sort((a, b) => a.rank - b.rank);
  return ranked.slice(0, MOST_WAYS).map(({ frame }) => frame);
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
    ways.push(frame);
    if (!frame.answered || record.bytesleft === 0) break;
  }
  return reading.choose(ways.length > 1 ? likeliest(reading, ways, chunk) : ways);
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
