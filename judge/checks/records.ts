// Every field of every record.

import { OPCODE } from '../../model/case/case.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { addInt64 } from '../../model/trace/int64.ts';
import { FLAG, sameRecord, type WsRecord } from '../../model/trace/trace.ts';
import type { Value } from '../breach.ts';
import type { Chunk, Part } from '../chunk.ts';
import type { Prediction } from '../ledger.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';

const DATA = FLAG.TEXT | FLAG.BINARY;
const TYPES = DATA | FLAG.CLOSE | FLAG.PING | FLAG.PONG;

function rightRecord({ hasLen }: Reading, frame: ExpectedFrame, offset: number, size: number): WsRecord {
  // A chunk that runs past its frame leaves that frame lacking nothing.
  const bytesleft = Number(frame.length) < offset + size ? 0 : addInt64(frame.length, -offset - size);
  return { age: 0, flags: frame.flags, offset, bytesleft, len: hasLen ? size : undefined };
}

/** Whether a field is right, or what this release is known to give there. */
function fieldFits(
  reading: Reading,
  frame: ExpectedFrame,
  right: WsRecord,
  field: keyof WsRecord,
  value: unknown,
): boolean {
  if (right[field] === value || right[field] === undefined) return true;
  return reading.ledger.otherRecords(frame, right).some(({ record }) => record[field] === value);
}

export const flagsFit = (reading: Reading, frame: ExpectedFrame, flags: number): boolean =>
  fieldFits(reading, frame, rightRecord(reading, frame, 0, 0), 'flags', flags);

const PLACING_FIELDS = ['offset', 'bytesleft', 'len', 'flags'] as const;

/** Whether this is the record of `size` bytes at `offset` in the frame. */
export function recordFits(
  reading: Reading,
  frame: ExpectedFrame,
  record: WsRecord,
  offset: number,
  size: number,
): boolean {
  const right = rightRecord(reading, frame, offset, size);
  if (offset + size > Number(frame.length)) return false;
  return (
    sameRecord(record, right) || PLACING_FIELDS.every((field) => fieldFits(reading, frame, right, field, record[field]))
  );
}

/** Each rule on flags, with the bits that it speaks of and whether they break it. */
function flagRules({ frame, flags: right }: ExpectedFrame, flags: number): [RuleId, bits: number, broken: boolean][] {
  const types = flags & TYPES;
  const cont = flags & FLAG.CONT;
  const ownType = frame.opcode === OPCODE.pong ? 'pong-is-flagged' : 'type-names-frame';
  return [
    [frame.opcode === OPCODE.continuation ? 'type-on-every-fragment' : ownType, TYPES, types !== (right & TYPES)],
    ['one-type-flag', TYPES, (types & (types - 1)) !== 0],
    ['cont-means-more', FLAG.CONT, cont !== (right & FLAG.CONT)],
    ['cont-only-with-data', DATA | FLAG.CONT, flags !== right && cont !== 0 && !(flags & DATA)],
    ['only-listed-flags', ~(TYPES | FLAG.CONT), (flags & ~(TYPES | FLAG.CONT)) !== 0],
  ];
}

function checkFlags(
  reading: Reading,
  frame: ExpectedFrame,
  right: WsRecord,
  { record, event }: Chunk,
  placed?: Prediction,
): void {
  const { ledger } = reading;
  const flags = record?.flags ?? 0;
  const broken = flagRules(frame, flags).filter(([rule, , isBroken]) => ledger.breaks(rule, isBroken));
  if (broken.length === 0) return;
  const others = ledger.otherRecords(frame, right);
  const agreeingIn = (bits: number): Prediction | undefined =>
    others.find((other) => ((other.record.flags ^ flags) & bits) === 0)?.under;
  const whole = agreeingIn(~0) ?? placed;
  // Where a new fault lands on a known one, it is blamed for the bits that it changed. They must break some rule.
  const partly = broken.map(([, bits]) => agreeingIn(bits));
  const place = { field: 'flags', event, frame: frame.index };
  for (const [index, [rule]] of broken.entries()) {
    const under = whole ?? (partly.includes(undefined) ? partly[index] : undefined);
    ledger.add({ rule, expected: ['flags', frame.flags], observed: ['flags', flags], ...place }, under);
  }
}

const FIELD_RULES: [keyof WsRecord, RuleId][] = [
  ['age', 'age-is-zero'],
  ['offset', 'offset-in-frame'],
  ['bytesleft', 'bytesleft-in-frame'],
  ['len', 'len-is-chunk-size'],
];

/** A right record breaks no rule, and tests the same ones as any other of a frame with this opcode. */
function isRightAgain({ rightOpcodes }: Reading, { frame }: ExpectedFrame, record: WsRecord, right: WsRecord): boolean {
  if (!sameRecord(record, right)) return false;
  if (rightOpcodes.has(frame.opcode)) return true;
  rightOpcodes.add(frame.opcode);
  return false;
}

/** Checks a chunk that starts with this part and has this many. `placed` has been shown to predict its record. */
export function checkRecord(
  reading: Reading,
  chunk: Chunk,
  { frame, from, to }: Part,
  parts: number,
  placed?: Prediction,
): void {
  const { ledger } = reading;
  const { record, size, event } = chunk;
  const report = (rule: RuleId, field: string, expected: Value, observed: Value, under?: Prediction): void =>
    ledger.add({ rule, field, expected, observed, event, frame: frame.index }, under);

  const right = rightRecord(reading, frame, from, size);
  if (ledger.breaks('record-present', !record) || !record) {
    report('record-present', 'record', ['someRecord'], ['record', null]);
  } else if (!isRightAgain(reading, frame, record, right)) {
    for (const [field, rule] of FIELD_RULES) {
      if (right[field] === undefined || !ledger.breaks(rule, record[field] !== right[field])) continue;
      const amended = ledger.otherRecords(frame, right).find((other) => other.record[field] === record[field]);
      const under = amended?.under ?? (field === 'age' ? undefined : placed);
      report(rule, field, ['number', right[field]], ['number', record[field]], under);
    }
    checkFlags(reading, frame, right, chunk, placed);
  }
  if (ledger.breaks('one-frame-per-chunk', parts > 1)) {
    report('one-frame-per-chunk', 'size', ['atMost', to - from], ['mergedFrames', chunk.total, parts], placed);
  }
}
