// What the server hears from a program: its pongs, and what it was told to send.

import { OPCODE } from '../../model/case/case.ts';
import { checksum, payloadChecksum } from '../../model/case/checksum.ts';
import { fromHex, payloadBytes, payloadSize, toHex } from '../../model/case/payload.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { type ClientFault, firstIllegalFromClient, LONGEST_CONTROL } from '../../model/obligations/legality.ts';
import { echoOf, owedPing } from '../../model/obligations/pongs.ts';
import type { MistakeId } from '../../model/program/mistakes.ts';
import type { Outgoing } from '../../model/program/program.ts';
import { outgoingOf } from '../../model/program/program-cases.ts';
import { describeBytes, describeOpcode, describePayload } from '../../model/text/describe.ts';
import type { HeardEvent } from '../../model/trace/trace.ts';
import { eventsOf } from '../../model/trace/trace.ts';
import { mayBeClosing } from './expected.ts';
import { type ProgramReading, writtenBy } from './program-reading.ts';

type Heard = HeardEvent & { event: number };
/** The frames of one message, or one control frame. */
type Sent = [Heard, ...Heard[]];

const describePong = (hex: string): string => `PONG ${describeBytes(fromHex(hex))}`;

function mistakesOfPong({ declaration: { ownPongs } }: ProgramReading, hex: string | undefined): MistakeId[] {
  // A ping that libcurl has only buffered is not yet answered.
  if (hex === undefined) return [ownPongs ? 'own-pong-wrong' : 'pong-not-sent', 'waits-too-early'];
  return ownPongs ? ['own-pong-wrong'] : [];
}

/** A pong that nobody asked for is legal (RFC 6455, 5.5.3), so one is wrong only where it stands in for the right one. */
function checkPongs(reading: ProgramReading): void {
  const { expected, ledger } = reading;
  const { pings } = expected;
  const pongs = eventsOf(reading.events, 'heard').filter(({ opcode }) => opcode === OPCODE.pong);
  const ownPongs = outgoingOf(reading.testCase.client).map(({ payload }) =>
    toHex(payloadBytes(payload, 0, LONGEST_CONTROL)),
  );
  const echoes = new Set([...pings.map(echoOf), ...ownPongs]);
  const writes = eventsOf(reading.events, 'write');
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
    ledger.add({
      rule: hex === undefined ? 'ping-is-answered' : 'pong-echoes-ping',
      field: 'pong',
      expected: ['text', describePong(echoOf(ping))],
      observed: hex === undefined ? ['noPong'] : ['text', describePong(hex)],
      event,
      frame: ping.index,
      reach: ping.index,
      pong: { written, hex },
      mistakes: mistakesOfPong(reading, hex),
    });
  }
  for (const wait of eventsOf(reading.events, 'wait')) {
    if (wait.for !== 'pong') continue;
    for (const rule of ['ping-is-answered', 'pong-echoes-ping'] as const) ledger.breaks(rule, false);
    if (wait.until !== 'frame') check(wait.event, writtenBy(reading, wait.event));
  }
  check(undefined, writtenBy(reading));

  const heard = new Set(pongs.map(({ hex }) => hex));
  const lastAnswered = pings.findLast((ping) => heard.has(echoOf(ping)))?.index ?? -1;
  for (const ping of pings.filter((each) => !dealtWith.has(each) && !heard.has(echoOf(each)))) {
    reading.ledger.leaveOpen(ping.index < lastAnswered ? 'pong-for-a-later-ping' : 'pong-while-closing');
  }
}

const FAULT_WORDS: Record<ClientFault, string> = {
  unmasked: 'no mask',
  'reserved-bit': 'a reserved bit or opcode',
  'reserved-opcode': 'a reserved bit or opcode',
  'length-not-shortest': 'a length that is not in its shortest encoding',
  'fragmented-control': 'a fragmented or long control frame',
  'long-control': 'a fragmented or long control frame',
  'stray-continuation': 'a continuation of no message',
  'interleaved-message': 'a new message inside another',
};

function areLegal({ ledger, expected }: ProgramReading, frames: Heard[]): boolean {
  const illegal = firstIllegalFromClient(frames);
  if (frames.length === 0 || !ledger.breaks('frames-are-legal', illegal !== undefined) || !illegal) return true;
  ledger.add({
    rule: 'frames-are-legal',
    field: 'frame',
    expected: ['aLegalFrame'],
    observed: ['text', FAULT_WORDS[illegal.fault]],
    event: frames[illegal.index]?.event,
    reach: expected.frames.length,
  });
  return false;
}

/** How a program fragments its messages is its own affair. */
function assemble(frames: Heard[]): Sent[] {
  const all: Sent[] = [];
  let open: Sent | undefined;
  for (const frame of frames) {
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
    return (crc ?? checksum([fromHex(hex)])) === payloadChecksum(payload, from, at);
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

function checkSends(reading: ProgramReading): void {
  const heard = eventsOf(reading.events, 'heard');
  if (!areLegal(reading, heard)) return;
  const all = assemble(heard);
  const orders = outgoingOf(reading.testCase.client);
  const messages = all.filter(([{ opcode }]) => opcode < OPCODE.close);
  // Before it writes, the server waits for as many frames as were ordered, unless it is not reading.
  const overdue = eventsOf(reading.events, 'overdue').find(({ what }) => what === 'send');
  const [firstWrite] = eventsOf(reading.events, 'write');
  const before = reading.events.slice(0, (firstWrite ?? eventsOf(reading.events, 'shut')[0])?.event ?? 0);
  const isNotReading = before.findLast(({ is }) => is === 'stop-reading' || is === 'read-again')?.is === 'stop-reading';
  const mayCloseFirst = reading.testCase.script.withHandshake || isNotReading;
  const wasOpen = overdue !== undefined && !mayBeClosing(reading.expected, writtenBy(reading, overdue.event));
  const hasWaited = wasOpen || (!reading.death && !mayCloseFirst);
  const report = (expected: string, sent: Sent | undefined, mistakes: MistakeId[]): unknown =>
    reading.ledger.add({
      rule: 'messages-are-sent',
      field: 'sent',
      expected: ['text', expected],
      observed: ['text', sent ? describeSent(sent) : 'nothing'],
      event: sent?.[0].event,
      reach: -1,
      mistakes,
    });

  for (const [index, order] of orders.entries()) {
    const opcode = OPCODE[order.type];
    const alike = all.filter(([first]) => first.opcode === opcode);
    const sent = opcode < OPCODE.close ? messages.shift() : (alike.find((each) => fulfils(order, each)) ?? alike[0]);
    if (sent && fulfils(order, sent)) {
      reading.ledger.breaks('messages-are-sent', false);
      continue;
    }
    const isWrong = sent && opcode < OPCODE.close && (isFinished(sent) || !begins(order, sent));
    if (!isWrong && !hasWaited) reading.ledger.leaveOpen('send-while-closing', orders.length - index);
    else report(`${describeOpcode(opcode)} ${describePayload(order.payload)}`, sent, mistakesOfSend(order, sent));
    return;
  }
  if (messages[0]) report('nothing more', messages[0], []);
}

export function checkWire(reading: ProgramReading): void {
  checkSends(reading);
  checkPongs(reading);
}
