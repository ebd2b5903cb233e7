// Which frames reach the application, and which must not.
import { OPCODE } from '../../model/case.ts';
import { payloadPieces } from '../../model/payload.ts';
import { FLAG, MAX_WRITE_SIZE } from '../../model/trace.ts';
import { bytesFrom, isPausedAt, isUntouched, offsetIn } from '../aligner/place.ts';
import type { Breach, Value } from '../breach.ts';
import { type ExpectedFrame, isControl } from '../expectation.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';

const strictUtf8 = new TextDecoder('utf-8', { fatal: true });

function isUtf8({ frame }: ExpectedFrame): boolean {
  if ('text' in frame.payload || 'size' in frame.payload) return true;
  try {
    for (const piece of payloadPieces(frame.payload, frame.opcode === OPCODE.close ? 2 : 0)) strictUtf8.decode(piece);
    return true;
  } catch {
    return false;
  }
}

const generalRule = (reading: Reading, frame: ExpectedFrame): RuleId =>
  isPausedAt(reading, frame) ? 'pause-redelivers' : 'frames-arrive';

/** The rules that promise the delivery of this kind of frame, beside the general one. */
function specialRules(frame: ExpectedFrame): RuleId[] {
  const rules: RuleId[] = [];
  const isText = frame.frame.opcode === OPCODE.text || (!isControl(frame.frame) && frame.openMessage === FLAG.TEXT);
  if (isControl(frame.frame) && !isUtf8(frame)) rules.push('control-unchecked');
  if (isText && !isUtf8(frame)) rules.push('text-unchecked');
  if (frame.interrupted || (frame.openMessage && isControl(frame.frame))) rules.push('control-between-fragments');
  if (Number(frame.length) > 2 ** 31 - 1) rules.push('long-frames');
  if (frame.frame.opcode === OPCODE.ping && !frame.answered) rules.push('noautopong-sends-no-pong');
  return rules;
}

export function noteDelivered(reading: Reading, frame: ExpectedFrame): void {
  for (const rule of [generalRule(reading, frame), ...specialRules(frame)]) reading.ledger.breaks(rule, false);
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
  const rules = specialRules(frame);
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
  // Half a header is not yet a frame.
  if (frame.end < frame.payloadStart) return;
  // After a CLOSE the library need not look at what comes, so only a delivery counts against it.
  if (frame.dubious.includes('nothing-after-close') && how[0] !== 'delivered') return;
  for (const rule of frame.illegal) ledger.add(admissionOf(rule, frame, event, how));
  for (const rule of frame.dubious) ledger.add({ ...admissionOf(rule, frame, event, how), expected: ['noDelivery'] });
}
