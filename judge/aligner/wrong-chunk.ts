import { payloadPieces } from '../../model/case/payload.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { sameRecord } from '../../model/trace/trace.ts';
import type { Value } from '../breach.ts';
import { flagsFit } from '../checks/records.ts';
import type { Chunk } from '../chunk.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';
import { dueFrames, locateByBytes } from './locate.ts';
import { bytesFrom, bytesOf, offsetIn, partIn, partsOf } from './place.ts';
import { take } from './take.ts';

function reportSurplus({ ledger, placement }: Reading, chunk: Chunk, expected: Value): void {
  const observed: Value = ['bytesAs', bytesOf(chunk), chunk.record];
  ledger.add({ rule: 'frames-arrive', field: 'delivery', expected, observed, event: chunk.event });
  placement.push(-1);
}

/** Where the record says that the chunk lies, if the bytes there are the chunk's: some before it were lost. */
function skipLostBytes(reading: Reading, frame: ExpectedFrame, chunk: Chunk): boolean {
  const { at, ledger } = reading;
  const [due, claimed] = [at.offset, Number(chunk.record?.offset)];
  if (frame.index !== at.index && due > 0) return false;
  const moved = { ...reading, at: { ...at, index: frame.index, offset: claimed } };
  if (!(claimed > due) || chunk.size === 0 || locateByBytes(moved, chunk) !== frame) return false;
  const place = { field: 'delivery', event: chunk.event, frame: frame.index };
  for (const rule of [at.paused ? 'pause-redelivers' : 'payload-intact', 'frames-arrive'] as const) {
    ledger.add({ rule, expected: ['dueOffset', due], observed: ['otherOffset', claimed], ...place });
  }
  take(reading, chunk, [{ frame, from: claimed, to: claimed + chunk.total }]);
  return true;
}

export function reportWrongBytes(reading: Reading, frame: ExpectedFrame, chunk: Chunk): void {
  const from = offsetIn(reading, frame);
  const size = Math.max(0, Math.min(chunk.total, frame.sent - from));
  const due = bytesFrom(payloadPieces(frame.frame.payload, from, from + size), size);
  const startsAlike = due.size === chunk.total && due.head === chunk.head;
  const observed: Value = [startsAlike ? 'bytesThatDiffer' : 'bytes', bytesOf(chunk)];
  const rules: RuleId[] = reading.at.paused ? ['payload-intact', 'pause-redelivers'] : ['payload-intact'];
  for (const rule of rules) {
    reading.ledger.add({
      rule,
      field: 'payload',
      expected: ['bytes', due],
      observed,
      event: chunk.event,
      frame: frame.index,
    });
  }
}

/** Something is wrong with this chunk. Finds the likeliest story, so that the chunks after it are judged fairly. */
export function takeWrong(reading: Reading, chunk: Chunk, previous: Chunk | undefined): void {
  const due = [...dueFrames(reading)];
  const byBytes = locateByBytes(reading, chunk);
  const repeats =
    previous && !previous.answer && previous.crc === chunk.crc && sameRecord(previous.record, chunk.record);
  if (repeats && !chunk.peek && !(byBytes && chunk.size > 0 && due.includes(byBytes))) {
    reportSurplus(reading, chunk, ['eachChunkOnce']);
    return;
  }
  const parts = byBytes ? [partIn(reading, byBytes, chunk)] : partsOf(reading, chunk, () => [0]);
  if (parts) {
    take(reading, chunk, parts);
    return;
  }
  const frame = due.find((each) => flagsFit(reading, each, chunk.record?.flags ?? 0)) ?? due.at(-1);
  if (!frame) reportSurplus(reading, chunk, ['nothingMore']);
  else if (chunk.size === 0 && frame.length !== 0) reportSurplus(reading, chunk, ['frame', frame.frame]);
  else if (!skipLostBytes(reading, frame, chunk)) {
    reportWrongBytes(reading, frame, chunk);
    take(reading, chunk, [partIn(reading, frame, chunk)]);
  }
}
