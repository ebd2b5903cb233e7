// Each pong echoes a ping, in order, and the last ping is owed one whenever the server has waited long enough.

import { OPCODE } from '../../model/case/case.ts';
import { payloadBytes, toHex } from '../../model/case/payload.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { LONGEST_CONTROL } from '../../model/obligations/legality.ts';
import { owedPing } from '../../model/obligations/pongs.ts';
import type { SentFrame } from '../../model/trace/trace.ts';
import { admit } from '../aligner/position.ts';
import type { Breach } from '../breach.ts';
import {
  type Checkpoint,
  type ClientFrame,
  type ClientSide,
  clientSideOf,
  isHalfSentAt,
  writeReaching,
} from '../client-side.ts';
import { placedChunks, type Reading } from '../reading.ts';

/** A pong, and the ping that it is taken to answer. */
interface Answer extends ClientFrame {
  ping: ExpectedFrame;
  /** It echoes no ping, so which one it was meant for is a guess. */
  isWrong: boolean;
}

const pongFor = ({ frame, sent }: ExpectedFrame): SentFrame => ({
  type: 'pong',
  hex: toHex(payloadBytes(frame.payload, 0, sent)),
});

function echoes(ping: ExpectedFrame, pong: SentFrame): boolean {
  // The echo of an over-long ping is itself over-long. To have taken that ping is the violation.
  if (pong.type === 'malformed') return ping.sent > LONGEST_CONTROL;
  return (
    pong.type === 'pong' && pong.hex.length === 2 * ping.sent && pong.hex === toHex(payloadBytes(ping.frame.payload))
  );
}

function wrongEcho(ping: ExpectedFrame, pong: SentFrame): Breach {
  const expected = pongFor(ping);
  return {
    rule: 'pong-echoes-ping',
    field: 'pong',
    expected: ['sent', expected],
    observed: ['sent', pong],
    frame: ping.index,
  };
}

const canAnswer = ({ ledger }: Reading, ping: ExpectedFrame, pong: SentFrame): boolean =>
  ping.whole && (echoes(ping, pong) || ledger.foresees(wrongEcho(ping, pong)));

/** Whether the trace shows that libcurl had dealt with this ping before the server wrote anything of that frame. */
function wasDealtWithBefore(reading: Reading, ping: ExpectedFrame, frame: ExpectedFrame): boolean {
  const [from, to] = [writeReaching(reading, ping.end), writeReaching(reading, frame.start + 1)];
  const isBetween = (event: number): boolean => event > from && event < to;
  return (
    reading.transfer.events.some(({ is }, event) => is === 'again' && isBetween(event)) ||
    (reading.at.pauses === 0 &&
      placedChunks(reading).some((chunk) => chunk.frame > ping.index && isBetween(chunk.event)))
  );
}

function pingOwedAt(reading: Reading, { event }: Checkpoint): ExpectedFrame | undefined {
  const { pings, close } = reading.obligations;
  const written = clientSideOf(reading).writes.findLast((write) => write.event < event)?.to ?? 0;
  // A library that has come to a checkpoint has refused no frame, so only a CLOSE can excuse it.
  return owedPing({ pings, closing: close }, written, (ping, closing) => wasDealtWithBefore(reading, ping, closing));
}

/** Reports each ping that a server waited for in vain, and counts those that the RFC lets go unanswered. */
function checkOwed(reading: Reading, side: ClientSide, answers: Answer[], hasInterrupted: boolean): void {
  const { ledger } = reading;
  const { pings } = reading.obligations;
  if (pings.length === 0) return;
  const settled = new Set(answers.map(({ ping }) => ping));
  const reported = new Set<ExpectedFrame>();
  if (answers.length > 0) ledger.breaks('ping-is-answered', false);
  for (const checkpoint of side.checkpoints) {
    const ping = !hasInterrupted && isHalfSentAt(side, checkpoint.event) ? undefined : pingOwedAt(reading, checkpoint);
    if (!ping || reported.has(ping)) continue;
    const written = writeReaching(reading, ping.end);
    // Equal pings cannot be told apart, so the last pong counts for any that it could answer.
    const last = answers.findLast(({ event }) => event < checkpoint.heardBy);
    const isPaid =
      last &&
      last.event > written &&
      (last.isWrong ||
        last.ping.index >= ping.index ||
        pings.some((each) => each.index >= ping.index && canAnswer(reading, each, last.frame)));
    if (!ledger.breaks('ping-is-answered', !isPaid)) continue;
    reported.add(ping);
    const place = { event: checkpoint.event, frame: ping.index };
    ledger.add({
      rule: 'ping-is-answered',
      field: 'pong',
      expected: ['sent', pongFor(ping)],
      observed: ['noPong'],
      ...place,
    });
  }

  const lastDealtWith = [...settled, ...reported].reduce((most, { index }) => Math.max(most, index), -1);
  const endsHalfSent = isHalfSentAt(side, Number.POSITIVE_INFINITY);
  for (const ping of pings.filter((each) => !settled.has(each) && !reported.has(each))) {
    if (ping.index < lastDealtWith) ledger.leaveOpen('pong-for-a-later-ping');
    else ledger.leaveOpen(endsHalfSent ? 'pong-behind-own-frame' : 'pong-while-closing');
  }
}

/**
 * Checks the pongs among these frames of the library's (RFC 6455, 5.5.3). Gives the frames that answer no ping.
 * A library that `hasInterrupted` the application's frame cannot claim to be waiting for its end.
 */
export function checkPongs(
  reading: Reading,
  side: ClientSide,
  frames: ClientFrame[],
  hasInterrupted: boolean,
): ClientFrame[] {
  const { ledger } = reading;
  const pings = reading.frames.filter(({ frame }) => frame.opcode === OPCODE.ping);
  const answers: Answer[] = [];
  let next = 0;
  const unasked = frames.filter((heard) => {
    const { frame } = heard;
    if (frame.type !== 'pong' && frame.type !== 'malformed') return true;
    let at = next;
    while (at < pings.length && !canAnswer(reading, pings[at] as ExpectedFrame, frame)) at++;
    const isWrong = at === pings.length;
    const ping = pings[isWrong ? next : at];
    if (!ping) {
      // What went wrong is reported once: as a pong too many, and not also as one that is missing.
      const last = answers.at(-1);
      if (last) answers.push({ ...heard, ping: last.ping, isWrong: true });
      return true;
    }
    if (!isWrong) admit(reading, ping.index, undefined, ['answered']);
    if (ledger.breaks('pong-echoes-ping', isWrong || !echoes(ping, frame)))
      ledger.add({ ...wrongEcho(ping, frame), heard: heard.event });
    next = (isWrong ? next : at) + 1;
    answers.push({ ...heard, ping, isWrong });
    return false;
  });
  checkOwed(reading, side, answers, hasInterrupted);
  return unasked;
}
