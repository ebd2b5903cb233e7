// Traces written by hand for the judge's tests, and ways to corrupt a real one.

import { crc32 } from 'node:zlib';
import { currentTrace } from '../formats/earlier-traces.ts';
import { KNOWN_DEFECTS } from '../judge/defects/index.ts';
import { judge } from '../judge/judge.ts';
import { traitsInUse } from '../model/case/case.ts';
import { wireOf } from '../model/case/wire.ts';
import { obligationsOf } from '../model/obligations/obligations.ts';
import { affects } from '../model/results/defect.ts';
import { addInt64 } from '../model/trace/int64.ts';
import { FLAG } from '../model/trace/trace.ts';

export function chunk(data, flags, offset = 0, bytesleft = 0, more = {}) {
  const record = flags === null ? null : { age: 0, flags, offset, bytesleft, len: data.length, ...more.record };
  const head = Buffer.from(data).toString('hex', 0, 8);
  return { is: 'chunk', size: data.length, crc: crc32(data), head, ...more, record };
}

export const pongOf = (data) => ({ type: 'pong', hex: Buffer.from(data).toString('hex') });

/** The whole wire is written and shut, these events follow, and the transfer ends with this code. */
export function traceOf(script, events, code = 0, sent = []) {
  const write = { is: 'write', to: wireOf(script).length };
  const trace = { transfers: [{ events: [write, ...events, { is: 'shut' }, { is: 'end', code }], sent }] };
  return currentTrace(trace, { script, client: { driver: 'recv', sendAt: [0] } });
}

function changes({ record, size }) {
  const withRecord = (fields) => ({ record: { ...record, ...fields } });
  const numbers = ['age', 'offset', 'bytesleft', 'len'].filter((field) => record?.[field] !== undefined);
  return [
    ...numbers.flatMap((field) =>
      [1, -1].map((by) => [`${field} ${by}`, withRecord({ [field]: addInt64(record[field], by) })]),
    ),
    ...(record
      ? Object.entries(FLAG).map(([name, bit]) => [`flag ${name}`, withRecord({ flags: record.flags ^ bit })])
      : []),
    ['record', { record: record ? null : { age: 0, flags: 1, offset: 0, bytesleft: 0, len: size } }],
    ['size', { size: size + 1 }],
    ...(size > 0 ? [['checksum', { crc: 1 }]] : []),
  ];
}

/** Corrupts each field of each chunk of the first transfer in turn, and names the corruptions that are no `fail`. */
export function undetectedCorruptions(testCase, trace, version) {
  const [transfer] = trace.transfers;
  const obligations = obligationsOf(testCase);
  const { frames } = obligations;
  const signatures = KNOWN_DEFECTS.filter((defect) => affects(defect, version)).map(({ recognise }) =>
    recognise({ testCase, traits: traitsInUse(testCase), transfer, frames, obligations }),
  );
  const predicted = (frame, value) =>
    signatures.some((each) => each?.record?.(frame, { flags: frame.flags })?.flags === value && value !== frame.flags);
  const isRepair = (from, to) =>
    frames.some((frame) => predicted(frame, from) && (frame.flags === to || predicted(frame, to)));
  return transfer.events.flatMap((event, index) =>
    (event.is === 'chunk' ? changes(event) : []).flatMap(([what, change]) => {
      const events = transfer.events.with(index, { ...event, ...change });
      if (judge(testCase, { transfers: [{ ...transfer, events }] }, version).verdict === 'fail') return [];
      // Flipping a bit can turn a defect's flags into the right ones, and correct behaviour always passes.
      const repaired = what.startsWith('flag') && isRepair(event.record.flags, change.record.flags);
      return repaired ? [] : [`${testCase.id}, event ${index}: ${what}`];
    }),
  );
}
