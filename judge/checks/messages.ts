// Which frames reach the application, and which must not.

import { payloadPieces } from '../../model/case/payload.ts';
import { type ExpectedFrame, hasWholeHeader } from '../../model/obligations/frames.ts';
import { isControl } from '../../model/obligations/legality.ts';
import { MAX_WRITE_SIZE } from '../../model/trace/trace.ts';
import { bytesFrom, isPausedAt, isUntouched, offsetIn } from '../aligner/place.ts';
import type { Breach, Value } from '../breach.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';

const generalRule = (reading: Reading, frame: ExpectedFrame): RuleId =>
  isPausedAt(reading, frame) ? 'pause-redelivers' : 'frames-arrive';

/** A ping that libcurl does not answer is the application's, by whichever option says so. */
const promisesOf = ({ testCase }: Reading, { promised }: ExpectedFrame): RuleId[] =>
  promised.map((rule) => (rule === 'noautopong-sends-no-pong' && testCase.client.raw ? 'raw-mode-is-raw' : rule));

export function noteDelivered(reading: Reading, frame: ExpectedFrame): void {
  reading.ledger.breaks(generalRule(reading, frame), false);
  for (const rule of promisesOf(reading, frame)) reading.ledger.breaks(rule, false);
}

/** The breach that it is if the rest of this frame never comes. */
export function missing(reading: Reading, frame: ExpectedFrame, observed: Value, event?: number): Breach {
  const offset = offsetIn(reading, frame);
  const expected: Value =
    offset > 0
      ? ['bytesAt', bytesFrom(payloadPieces(frame.frame.payload, offset, frame.sent), frame.sent - offset), offset]
      : ['frame', frame.frame];
  return { rule: generalRule(reading, frame), field: 'delivery', expected, observed, event, frame: frame.index };
}

/** A loss that is foreseen has a known cause. It breaks a rule on its kind of frame only if that is foreseen too. */
export function reportMissing(reading: Reading, frame: ExpectedFrame, event: number, observed: Value): void {
  const { ledger } = reading;
  const general = missing(reading, frame, observed, event);
  const rules = promisesOf(reading, frame);
  if (offsetIn(reading, frame) > 0) rules.push('payload-intact');
  const special = rules.map((rule): Breach => ({ ...general, rule }));
  for (const breach of [general, ...(ledger.foresees(general) ? special.filter(ledger.foresees) : special)])
    ledger.add(breach);
}

/**
 * Whether the library may still be waiting for the rest of this frame before it shows any more. libcurl-ws(3) lets
 * it deliver a frame as one chunk, so it may wait for one that fits. curl_ws_recv must give all the data that it can.
 */
export function mayBeHeldBack(reading: Reading, frame: ExpectedFrame, written = frame.end): boolean {
  if ((frame.whole && frame.end <= written) || isPausedAt(reading, frame)) return false;
  if (offsetIn(reading, frame) >= Math.min(written, frame.end) - frame.payloadStart) return true;
  const longest = reading.traits.receives === 'callback' ? MAX_WRITE_SIZE : 0;
  return isUntouched(reading, frame) && (isControl(frame.frame) || Number(frame.length) <= longest);
}

/** The application must have seen nothing of an answered ping, or all of it that was sent. */
export function checkPingLeft(reading: Reading, frame: ExpectedFrame, event: number): void {
  const seen = offsetIn(reading, frame);
  if (!reading.ledger.breaks('ping-whole-or-hidden', seen > 0 && seen < frame.sent)) return;
  reading.at.pingHeads.set(frame.index, seen);
  reading.ledger.add({
    rule: 'ping-whole-or-hidden',
    field: 'delivery',
    expected: ['allOrNone', frame.frame.payload],
    observed: ['partOf', seen, frame.length],
    event,
    frame: frame.index,
  });
}

/** The breach that it is to get past the header of a frame that this rule forbids. */
export function admissionOf(rule: RuleId, frame: ExpectedFrame, event: number | undefined, observed: Value): Breach {
  return { rule, field: 'delivery', expected: ['anError'], observed, event, frame: frame.index };
}

export function checkAdmitted({ ledger }: Reading, frame: ExpectedFrame, event: number | undefined, how: Value): void {
  if (!hasWholeHeader(frame)) return;
  // After a CLOSE the library need not look at what comes, so only a delivery counts against it.
  if (frame.dubious.includes('nothing-after-close') && how[0] !== 'delivered') return;
  for (const rule of frame.illegal) ledger.add(admissionOf(rule, frame, event, how));
  for (const rule of frame.dubious) ledger.add({ ...admissionOf(rule, frame, event, how), expected: ['noDelivery'] });
}
