// What the program's user sees: the messages, the CLOSE, and how the connection ends.

import { OPCODE } from '../../model/case/case.ts';
import { checksum } from '../../model/case/checksum.ts';
import { concat, payloadBytes, toHex } from '../../model/case/payload.ts';
import { type ExpectedMessage, payloadsOf } from '../../model/obligations/messages.ts';
import type { MistakeId } from '../../model/program/mistakes.ts';
import { describeClose, describeMessage, HEAD_BYTES } from '../../model/program/program.ts';
import { outgoingOf } from '../../model/program/program-cases.ts';
import type { ProgramMessage } from '../../model/trace/program-events.ts';
import { eventsOf } from '../../model/trace/trace.ts';
import type { Value } from '../breach.ts';
import type { RuleId } from '../rules.ts';
import { mayBeClosing, type ProgramExpectation } from './expected.ts';
import { mistakesOfClose, mistakesOfEnd, mistakesOfMessage } from './misreadings.ts';
import { frameReached, type ProgramReading, writtenBy } from './program-reading.ts';

/** What a CLOSE with no body is reported as (RFC 6455, 7.1.5). */
const NO_STATUS = 1005;

const describeDue = ({ type, size, frames }: ExpectedMessage): string =>
  describeMessage({ type, size, head: toHex(concat(payloadsOf(frames, 0, HEAD_BYTES))) });

const describeEnd = (error: string | null): string => (error === null ? 'an end with no error' : `the error ${error}`);

const isExactly = (due: ExpectedMessage, got: ProgramMessage): boolean =>
  got.type === due.type && got.size === due.size && got.crc === checksum(payloadsOf(due.frames));

const lastFrameOf = ({ frames }: ExpectedMessage): number => (frames.at(-1) ?? frames[0]).index;

function checkDelay(reading: ProgramReading, due: ProgramExpectation['messages'][number], event: number): void {
  const { events, ledger } = reading;
  const waited = events.findIndex((each) => each.is === 'overdue' && each.what === 'message');
  const mayRefuse = reading.expected.refusable.some(({ frame }) => frame.start < due.end);
  if (mayRefuse || due.optional || ledger.entries.some(({ breach }) => breach.rule === 'message-without-delay')) return;
  const isLate = waited >= 0 && waited <= event && writtenBy(reading, waited) >= due.end;
  if (!ledger.breaks('message-without-delay', isLate)) return;
  ledger.add({
    rule: 'message-without-delay',
    field: 'delivery',
    expected: ['text', `${describeDue(due)} once it had arrived`],
    observed: ['text', 'it only when the server had gone on'],
    event,
    frame: due.frames[0].index,
    reach: lastFrameOf(due),
    mistakes: ['waits-too-early'],
  });
}

/** Reports the first message that is wrong, since nothing after it has a sure place. Answers whether all had theirs. */
function checkDelivered(reading: ProgramReading): boolean {
  const { expected, ledger, death } = reading;
  const reported = eventsOf(reading.events, 'message');
  const [finish] = eventsOf(reading.events, 'finish');
  let next = 0;
  for (const [index, due] of expected.messages.entries()) {
    const got = reported[next];
    const following = expected.messages[index + 1];
    if (due.optional) reading.ledger.leaveOpen(due.optional);
    if (got && isExactly(due, got)) {
      if (!due.optional) ledger.breaks('messages-arrive', false);
      checkDelay(reading, due, got.event);
      next++;
      continue;
    }
    const refusal = got ? undefined : expected.refusable.find(({ frame }) => frame.start < due.end);
    if (refusal) {
      reading.ledger.leaveOpen(refusal.matter, expected.messages.length - index - Number(Boolean(due.optional)));
      return false;
    }
    const hasOtherType = got !== undefined && got.size > 0 && isExactly(due, { ...got, type: due.type });
    if (due.optional && !hasOtherType) {
      // A program whose user gets strings has to replace what is not UTF-8.
      const isMended = due.optional === 'invalid-utf8' && got?.type === 'text';
      if (isMended && !(following && isExactly(following, got))) next++;
      continue;
    }
    if (!got && death) return false;
    ledger.add({
      rule: 'messages-arrive',
      field: 'message',
      expected: ['text', describeDue(due)],
      observed: ['text', got ? describeMessage(got) : describeEnd(finish?.error ?? null)],
      event: (got ?? finish)?.event,
      frame: due.frames[0].index,
      reach: got ? lastFrameOf(due) : Math.min(lastFrameOf(due), frameReached(reading)),
      mistakes: mistakesOfMessage(reading, index, reported.slice(next, next + 2)),
    });
    return false;
  }

  const extra = reported[next];
  if (!extra) return true;
  const mistakes = mistakesOfMessage(reading, expected.messages.length, reported.slice(next, next + 2));
  const isMisread = mistakes.some((mistake) => mistake !== 'record-not-read');
  const [rejection] = expected.ending === 'violation' && !isMisread ? (expected.last?.illegal ?? []) : [];
  ledger.add({
    rule: rejection ?? 'messages-arrive',
    field: 'message',
    expected: ['text', 'no more messages'],
    observed: ['text', describeMessage(extra)],
    event: extra.event,
    frame: rejection && expected.last?.index,
    reach: frameReached(reading, extra.event),
    mistakes,
  });
  return false;
}

function checkCloseReport(reading: ProgramReading): void {
  const { last } = reading.expected;
  if (!last || !reading.declaration.reportsClose) return;
  const [high, low = 0, ...reason] = payloadBytes(last.frame.payload);
  const expected = describeClose(high === undefined ? null : 256 * high + low, toHex(Uint8Array.from(reason)));
  const reports = eventsOf(reading.events, 'closed');
  const said = reports.slice(0, 3).map(({ code, hex }) => describeClose(code === NO_STATUS ? null : code, hex));
  const observed = said.join(', then ') || 'no report';
  if (!reading.ledger.breaks('close-is-reported', observed !== expected)) return;
  const place = {
    event: reports[0]?.event,
    frame: last.index,
    reach: last.index,
    mistakes: mistakesOfClose(reading, last),
  };
  reading.ledger.add({
    rule: 'close-is-reported',
    field: 'close',
    expected: ['text', expected],
    observed: ['text', observed],
    ...place,
  });
}

function checkEnd(reading: ProgramReading): void {
  const { expected, ledger, testCase } = reading;
  const { ending, last } = expected;
  const [finish] = eventsOf(reading.events, 'finish');
  if (!finish) return;
  const { error, event } = finish;
  const observed: Value = ['text', describeEnd(error)];
  const report = (rule: RuleId, due: string, mistakes?: MistakeId[], frame?: number): void =>
    ledger.add({
      rule,
      field: 'result',
      expected: ['text', due],
      observed,
      event,
      frame,
      mistakes,
      reach: frameReached(reading, event),
    });
  const isEarly = !eventsOf(reading.events, 'shut').some((shut) => shut.event < event);
  const hasClosed = outgoingOf(testCase.client).some(({ type }) => type === 'close');
  const [rejection] = last?.illegal ?? [];

  if (!hasClosed && ledger.breaks('stays-connected', isEarly && !mayBeClosing(expected, writtenBy(reading, event)))) {
    report('stays-connected', 'an open connection', mistakesOfEnd(error));
  } else if (ending === 'open' || hasClosed || expected.refusable.length > 0 || !last) {
    ledger.leaveOpen('result-code');
  } else if (rejection) {
    if (ledger.breaks(rejection, error === null)) report(rejection, 'an error', ['error-swallowed'], last.index);
  } else if (ledger.breaks('close-is-no-error', error !== null)) {
    report('close-is-no-error', 'no error', mistakesOfClose(reading, last), last.index);
  } else {
    checkCloseReport(reading);
  }
  if (last?.frame.opcode === OPCODE.close) reading.ledger.leaveOpen('answer-to-close');
}

export function checkMessages(reading: ProgramReading): void {
  if (checkDelivered(reading)) checkEnd(reading);
}
