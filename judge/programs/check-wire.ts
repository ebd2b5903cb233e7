// What the server hears from a program: its pongs, and what it was told to send.
import { OPCODE } from '../../model/case/case.ts';
import { checksum } from '../../model/case/checksum.ts';
import { fromHex, payloadBytes, payloadPieces, payloadSize, toHex } from '../../model/case/payload.ts';
import { shortestLengthBits } from '../../model/case/wire.ts';
import type { MistakeId } from '../../model/program/mistakes.ts';
import type { Outgoing } from '../../model/program/program.ts';
import { outgoingOf } from '../../model/program/program-cases.ts';
import { describeBytes, describeOpcode, describePayload } from '../../model/text/describe.ts';
import type { HeardEvent } from '../../model/trace/trace.ts';
import type { ExpectedFrame } from '../expectation.ts';
import { closingFrom, echoOf, owedPing } from './expected.ts';
import { eventsOf, type Hearing, writtenBy } from './finding.ts';

type Heard = HeardEvent & { event: number };
/** The frames of one message, or one control frame. */
type Sent = [Heard, ...Heard[]];

const describePong = (hex: string): string => `PONG ${describeBytes(fromHex(hex))}`;

function mistakesOfPong({ declaration: { ownPongs } }: Hearing, hex: string | undefined): MistakeId[] {
  // A ping that libcurl has only buffered is not yet answered.
  if (hex === undefined) return [ownPongs ? 'own-pong-wrong' : 'pong-not-sent', 'waits-too-early'];
  return ownPongs ? ['own-pong-wrong'] : [];
}

/** A pong that nobody asked for is legal (RFC 6455, 5.5.3), so one is wrong only where it stands in for the right one. */
function checkPongs(hearing: Hearing): void {
  const { expected, findings } = hearing;
  const pings = expected.frames.filter(({ answered, whole, illegal }) => answered && whole && illegal.length === 0);
  const pongs = eventsOf(hearing, 'heard').filter(({ opcode }) => opcode === OPCODE.pong);
  const ownPongs = outgoingOf(hearing.testCase.client).map(({ payload }) => toHex(payloadBytes(payload, 0, 125)));
  const echoes = new Set([...pings.map(echoOf), ...ownPongs]);
  const writes = eventsOf(hearing, 'write');
  const dealtWith = new Set<ExpectedFrame>();

  function check(event: number | undefined, written: number): void {
    const ping = owedPing(expected, written);
    if (!ping || dealtWith.has(ping)) return;
    const from = writes.find(({ to }) => to >= ping.end)?.event ?? 0;
    const since = pongs.filter((pong) => pong.event > from && pong.event < (event ?? Number.POSITIVE_INFINITY));
    const hex = since.findLast((pong) => !echoes.has(pong.hex ?? ''))?.hex;
    // Only a server that has waited can call a pong missing.
    if (since.some((pong) => pong.hex === echoOf(ping)) || (event === undefined && hex === undefined)) return;
    dealtWith.add(ping);
    findings.push({
      rule: hex === undefined ? 'ping-is-answered' : 'pong-echoes-ping',
      field: 'pong',
      expected: describePong(echoOf(ping)),
      observed: hex === undefined ? 'none' : describePong(hex),
      event,
      frame: ping.index,
      reach: ping.index,
      pong: { written, hex },
      mistakes: mistakesOfPong(hearing, hex),
    });
  }
  for (const wait of eventsOf(hearing, 'wait')) {
    if (wait.for === 'pong' && wait.until !== 'frame') check(wait.event, writtenBy(hearing, wait.event));
  }
  check(undefined, writtenBy(hearing));

  const heard = new Set(pongs.map(({ hex }) => hex));
  const lastAnswered = pings.findLast((ping) => heard.has(echoOf(ping)))?.index ?? -1;
  for (const ping of pings.filter((each) => !dealtWith.has(each) && !heard.has(echoOf(each)))) {
    hearing.leaveOpen(ping.index < lastAnswered ? 'pong-for-a-later-ping' : 'pong-while-closing');
  }
}

function headerProblem(
  { opcode, fin, rsv, mask, length, lengthBits }: Heard,
  isInMessage: boolean,
): string | undefined {
  if (mask === undefined) return 'no mask';
  if (rsv || !Object.values<number>(OPCODE).includes(opcode)) return 'a reserved bit or opcode';
  if (lengthBits !== shortestLengthBits(length)) return 'a length that is not in its shortest encoding';
  if (opcode >= OPCODE.close) return fin && Number(length) <= 125 ? undefined : 'a fragmented or long control frame';
  if (isInMessage === (opcode === OPCODE.continuation)) return undefined;
  return isInMessage ? 'a new message inside another' : 'a continuation of no message';
}

/** How a program fragments its messages is its own affair. Undefined after an illegal frame. */
function assemble(hearing: Hearing): Sent[] | undefined {
  const all: Sent[] = [];
  let open: Sent | undefined;
  for (const frame of eventsOf(hearing, 'heard')) {
    const observed = headerProblem(frame, open !== undefined);
    if (observed) {
      const place = { field: 'frame', event: frame.event, reach: hearing.expected.frames.length };
      hearing.findings.push({ rule: 'frames-are-legal', expected: 'a legal frame', observed, ...place });
      return undefined;
    }
    const sent: Sent = open && frame.opcode === OPCODE.continuation ? open : [frame];
    if (sent === open) open.push(frame);
    else all.push(sent);
    if (frame.opcode < OPCODE.close) open = frame.fin ? undefined : sent;
  }
  return all;
}

const sizeOf = (sent: Sent): number => sent.reduce((sum, { arrived, length }) => sum + (arrived ?? Number(length)), 0);
const isFinished = (sent: Sent): boolean => sent.at(-1)?.fin === true && sent.at(-1)?.arrived === undefined;

/** Whether these frames are the order, or its start. */
function begins({ type, payload }: Outgoing, sent: Sent): boolean {
  let at = 0;
  const fits = ({ crc, hex = '', arrived, length }: Heard): boolean => {
    const from = at;
    at += arrived ?? Number(length);
    return (crc ?? checksum([fromHex(hex)])) === checksum(payloadPieces(payload, from, at));
  };
  return sent[0].opcode === OPCODE[type] && sent.every(fits) && at <= payloadSize(payload);
}

const fulfils = (order: Outgoing, sent: Sent): boolean =>
  isFinished(sent) && sizeOf(sent) === payloadSize(order.payload) && begins(order, sent);

function describeSent(sent: Sent): string {
  const [{ opcode, hex }] = sent;
  const content = sent.length === 1 && hex !== undefined ? describePayload({ hex }) : `[${sizeOf(sent)} bytes]`;
  return `${describeOpcode(opcode)} ${content}${isFinished(sent) ? '' : ', unfinished'}`;
}

function mistakesOfSend(order: Outgoing, sent: Sent | undefined): MistakeId[] {
  const size = payloadSize(order.payload);
  if (size === 0) return sent && sizeOf(sent) === 0 ? [] : ['empty-not-sent'];
  if (sent && begins(order, sent) && payloadBytes(order.payload, sizeOf(sent))[0] === 0) return ['stops-at-nul'];
  return size >= 2 ** 14 && (!sent || sent[0].opcode === OPCODE[order.type]) ? ['short-send'] : [];
}

function checkSends(hearing: Hearing): void {
  const all = assemble(hearing);
  if (!all) return;
  const orders = outgoingOf(hearing.testCase.client);
  const messages = all.filter(([{ opcode }]) => opcode < OPCODE.close);
  // Before it writes, the server waits for as many frames as were ordered, unless it is not reading.
  const overdue = eventsOf(hearing, 'overdue').find(({ what }) => what === 'send');
  const [firstWrite] = eventsOf(hearing, 'write');
  const before = hearing.events.slice(0, (firstWrite ?? eventsOf(hearing, 'shut')[0])?.event ?? 0);
  const isDeaf = before.findLast(({ is }) => is === 'stop-reading' || is === 'read-again')?.is === 'stop-reading';
  const mayCloseFirst = hearing.testCase.script.withHandshake || isDeaf;
  const wasOpen = overdue !== undefined && writtenBy(hearing, overdue.event) <= closingFrom(hearing.expected);
  const hasWaited = wasOpen || (!hearing.death && !mayCloseFirst);
  const report = (expected: string, sent: Sent | undefined, mistakes: MistakeId[]): unknown =>
    hearing.findings.push({
      rule: 'messages-are-sent',
      field: 'sent',
      expected,
      observed: sent ? describeSent(sent) : 'nothing',
      event: sent?.[0].event,
      reach: -1,
      mistakes,
    });

  for (const [index, order] of orders.entries()) {
    const opcode = OPCODE[order.type];
    const alike = all.filter(([first]) => first.opcode === opcode);
    const sent = opcode < OPCODE.close ? messages.shift() : (alike.find((each) => fulfils(order, each)) ?? alike[0]);
    if (sent && fulfils(order, sent)) continue;
    const isWrong = sent && opcode < OPCODE.close && (isFinished(sent) || !begins(order, sent));
    if (!isWrong && !hasWaited) hearing.leaveOpen('send-while-closing', orders.length - index);
    else report(`${describeOpcode(opcode)} ${describePayload(order.payload)}`, sent, mistakesOfSend(order, sent));
    return;
  }
  if (messages[0]) report('nothing more', messages[0], []);
}

export function checkWire(hearing: Hearing): void {
  checkPongs(hearing);
  checkSends(hearing);
}
