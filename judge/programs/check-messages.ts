// What the program's user sees: the messages, the CLOSE, and how the connection ends.
import { OPCODE } from '../../model/case/case.ts';
import { checksum } from '../../model/case/checksum.ts';
import { concat, payloadBytes, toHex } from '../../model/case/payload.ts';
import { describeClose, describeMessage, HEAD_BYTES, type ProgramMessage } from '../../model/program/program.ts';
import { outgoingOf } from '../../model/program/program-cases.ts';
import { closingFrom, type ExpectedMessage, piecesOf } from './expected.ts';
import { eventsOf, frameReached, type Hearing, writtenBy } from './finding.ts';
import { mistakesOfClose, mistakesOfEnd, mistakesOfMessage } from './misreadings.ts';

/** What a CLOSE with no body is reported as (RFC 6455, 7.1.5). */
const NO_STATUS = 1005;

const describeDue = ({ type, size, frames }: ExpectedMessage): string =>
  describeMessage({ type, size, head: toHex(concat(piecesOf(frames, 0, HEAD_BYTES))) });

const describeEnd = (error: string | null): string => (error === null ? 'an end with no error' : `the error ${error}`);

const isExactly = (due: ExpectedMessage, got: ProgramMessage): boolean =>
  got.type === due.type && got.size === due.size && got.crc === checksum(piecesOf(due.frames));

const lastFrameOf = ({ frames }: ExpectedMessage): number => (frames.at(-1) ?? frames[0]).index;

function checkDelay(hearing: Hearing, due: ExpectedMessage, event: number): void {
  const { events, findings } = hearing;
  const waited = events.findIndex((each) => each.is === 'overdue' && each.what === 'message');
  if (waited < 0 || waited > event || writtenBy(hearing, waited) < due.end) return;
  const isRefusable = hearing.expected.refusable.some(({ frame }) => frame.start < due.end);
  if (isRefusable || due.optional || findings.some(({ rule }) => rule === 'message-without-delay')) return;
  findings.push({
    rule: 'message-without-delay',
    field: 'delivery',
    expected: `${describeDue(due)} once it had arrived`,
    observed: 'it only when the server had gone on',
    event,
    frame: due.frames[0].index,
    reach: lastFrameOf(due),
    mistakes: ['waits-too-early'],
  });
}

/** Reports the first message that is wrong, since nothing after it has a sure place. Answers whether all had theirs. */
function checkDelivered(hearing: Hearing): boolean {
  const { expected, findings, death } = hearing;
  const reported = eventsOf(hearing, 'message');
  const [finish] = eventsOf(hearing, 'finish');
  let next = 0;
  for (const [index, due] of expected.messages.entries()) {
    const got = reported[next];
    const following = expected.messages[index + 1];
    if (due.optional) hearing.leaveOpen(due.optional);
    if (got && isExactly(due, got)) {
      checkDelay(hearing, due, got.event);
      next++;
      continue;
    }
    const refusal = got ? undefined : expected.refusable.find(({ frame }) => frame.start < due.end);
    if (refusal) {
      hearing.leaveOpen(refusal.matter, expected.messages.length - index - Number(Boolean(due.optional)));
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
    findings.push({
      rule: 'messages-arrive',
      field: 'message',
      expected: describeDue(due),
      observed: got ? describeMessage(got) : describeEnd(finish?.error ?? null),
      event: (got ?? finish)?.event,
      frame: due.frames[0].index,
      reach: got ? lastFrameOf(due) : Math.min(lastFrameOf(due), frameReached(hearing)),
      mistakes: mistakesOfMessage(hearing, index, reported.slice(next, next + 2)),
    });
    return false;
  }

  const extra = reported[next];
  if (!extra) return true;
  const mistakes = mistakesOfMessage(hearing, expected.messages.length, reported.slice(next, next + 2));
  const [rejection] = expected.ending === 'violation' && mistakes.length === 0 ? (expected.last?.illegal ?? []) : [];
  findings.push({
    rule: rejection ?? 'messages-arrive',
    field: 'message',
    expected: 'no more messages',
    observed: describeMessage(extra),
    event: extra.event,
    frame: rejection && expected.last?.index,
    reach: frameReached(hearing, extra.event),
    mistakes,
  });
  return false;
}

function checkCloseReport(hearing: Hearing): void {
  const { last } = hearing.expected;
  if (!last || !hearing.declaration.reportsClose) return;
  const [high, low = 0, ...reason] = payloadBytes(last.frame.payload);
  const expected = describeClose(high === undefined ? null : 256 * high + low, toHex(Uint8Array.from(reason)));
  const reports = eventsOf(hearing, 'closed');
  const said = reports.slice(0, 3).map(({ code, hex }) => describeClose(code === NO_STATUS ? null : code, hex));
  const observed = said.join(', then ') || 'no report';
  if (observed === expected) return;
  const place = {
    event: reports[0]?.event,
    frame: last.index,
    reach: last.index,
    mistakes: mistakesOfClose(hearing, last),
  };
  hearing.findings.push({ rule: 'close-is-reported', field: 'close', expected, observed, ...place });
}

function checkEnd(hearing: Hearing): void {
  const { expected, findings, testCase } = hearing;
  const { ending, last } = expected;
  const [finish] = eventsOf(hearing, 'finish');
  if (!finish) return;
  const { error, event } = finish;
  const place = { field: 'result', observed: describeEnd(error), event, reach: frameReached(hearing, event) };
  const isEarly = !eventsOf(hearing, 'shut').some((shut) => shut.event < event);
  const hasClosed = outgoingOf(testCase.client).some(({ type }) => type === 'close');

  if (isEarly && !hasClosed && writtenBy(hearing, event) <= closingFrom(expected)) {
    findings.push({
      rule: 'stays-connected',
      expected: 'an open connection',
      mistakes: mistakesOfEnd(error),
      ...place,
    });
  } else if (ending === 'open' || hasClosed || expected.refusable.length > 0) {
    hearing.leaveOpen('result-code');
  } else if (ending === 'violation') {
    const [rule] = error === null ? (last?.illegal ?? []) : [];
    if (rule)
      findings.push({ rule, expected: 'an error', frame: last?.index, mistakes: ['error-swallowed'], ...place });
  } else if (error !== null) {
    findings.push({
      rule: 'close-is-no-error',
      expected: 'no error',
      frame: last?.index,
      mistakes: last && mistakesOfClose(hearing, last),
      ...place,
    });
  } else {
    checkCloseReport(hearing);
  }
  if (last?.frame.opcode === OPCODE.close) hearing.leaveOpen('answer-to-close');
}

export function checkMessages(hearing: Hearing): void {
  if (checkDelivered(hearing)) checkEnd(hearing);
}
