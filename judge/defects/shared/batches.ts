// Some defects give a chunk the record of other bytes: the record is set when a piece of a frame is decoded, and the
// callback runs later. A batch is the chunks under one such record. It must run up to the end of that piece.

import { canBufferEndAt } from '../../../model/case/buffer-edges.ts';
import type { ExpectedFrame } from '../../../model/obligations/frames.ts';
import { sameRecord, type WsRecord } from '../../../model/trace/trace.ts';
import type { Breach } from '../../breach.ts';
import { recordFits } from '../../checks/records.ts';
import type { Chunk, Part } from '../../chunk.ts';
import type { Reading } from '../../reading.ts';
import { wasReadEnd } from '../../reads.ts';
import type { Signature } from '../../signature.ts';

interface Batch {
  record: WsRecord;
  /** Its last chunk so far, and where that ended. */
  event: number;
  reached: Part;
}

export interface Batching {
  defect: string;
  /** What a batch breaks that never gets to its piece. */
  rule: Breach['rule'];
  spansFrames: boolean;
  /** Places a chunk that begins a batch, or that continues one. */
  place(chunk: Chunk, record: WsRecord, continues: boolean): Part[] | undefined;
  /** Whether a batch begins here even if its first chunk has the right record by chance. */
  beginsAnyway?(): boolean;
  onChunk?(chunk: Chunk, reached: Part): void;
}

export const pieceEnd = (record: WsRecord): number => Number(record.offset) + Number(record.len);

/** Whether this is the record of some piece of the frame. */
export function describes(reading: Reading, frame: ExpectedFrame, record: WsRecord): boolean {
  const [offset, size] = [Number(record.offset), Number(record.len)];
  if (offset < 0 || offset + size > frame.sent || (size === 0 && frame.length !== 0)) return false;
  return recordFits(reading, frame, record, offset, size);
}

/** Whether the batch has come to the end of its piece, which may be an empty frame just ahead. */
function isComplete(reading: Reading, { record, reached }: Batch): boolean {
  if (describes(reading, reached.frame, record) && reached.to === pieceEnd(record)) return true;
  if (reached.to < reached.frame.sent && !reached.frame.answered) return false;
  for (const frame of reading.frames.slice(reached.frame.index + 1)) {
    if (frame.length === 0 && describes(reading, frame, record)) return true;
    if (frame.length !== 0 && !frame.answered) return false;
  }
  return false;
}

/** Whether decoding can have stopped with this piece: at the end of a read, of a buffer, or of what can be decoded. */
function canEndDecoding(reading: Reading, frame: ExpectedFrame, record: WsRecord): boolean {
  const end = frame.payloadStart + pieceEnd(record);
  const canEndBy = (to: number): boolean => wasReadEnd(reading, end, to) || canBufferEndAt(reading.testCase, to);
  if (end < frame.end) return canEndBy(end);
  const next = reading.frames.slice(frame.index + 1).find(({ answered }) => !answered);
  if (!next || next.illegal.length + next.dubious.length > 0 || next.interrupted) return true;
  return (
    canEndBy(next.payloadStart) ||
    (next.index > frame.index + 1 && reading.ending?.failed === true && !reading.ending.aborted)
  );
}

/** Whether the piece is still ahead, for a batch that was cut off before it could get there. */
function canComplete(reading: Reading, { record, reached }: Batch, spansFrames: boolean): boolean {
  const { index } = reached.frame;
  return reading.frames
    .slice(index, spansFrames ? undefined : index + 1)
    .some(
      (frame) =>
        frame.start < reading.at.written && describes(reading, frame, record) && canEndDecoding(reading, frame, record),
    );
}

export function batchedStep(reading: Reading, batching: Batching): Signature['step'] {
  const { defect, rule, spansFrames } = batching;
  let batch: Batch | undefined;

  function close(open: Batch, isCutOff: boolean): Breach | undefined {
    if (isComplete(reading, open) || (isCutOff && canComplete(reading, open, spansFrames))) return undefined;
    const place = { event: open.event, frame: open.reached.frame.index };
    return {
      rule,
      field: 'record',
      expected: ['ownOrLastRecord', defect],
      observed: ['record', open.record],
      ...place,
    };
  }

  return {
    place: (chunk) =>
      chunk.record ? batching.place(chunk, chunk.record, sameRecord(batch?.record ?? null, chunk.record)) : undefined,
    follow(next) {
      const open = batch;
      batch = undefined;
      if (!next) return open && close(open, reading.at.paused || (reading.ending?.aborted ?? true));
      const { chunk, parts, byThis } = next;
      const reached = parts.at(-1);
      const continues = open && reached && sameRecord(open.record, chunk.record);
      // A run of chunks has records that advance, and so no stale one.
      if (reached && chunk.record && (byThis || (!chunk.times && (continues || batching.beginsAnyway?.())))) {
        batch = { record: chunk.record, event: chunk.event, reached };
        batching.onChunk?.(chunk, reached);
      }
      return open && !continues ? close(open, reading.at.paused) : undefined;
    },
  };
}
