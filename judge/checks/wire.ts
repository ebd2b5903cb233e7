// What the client puts on the wire: the application's frames, and what libcurl adds of its own accord.

import { isRaw, OPCODE } from '../../model/case/case.ts';
import { payloadBytes, toHex } from '../../model/case/payload.ts';
import type { DueFrame } from '../../model/case/sender.ts';
import { FLAG } from '../../model/trace/trace.ts';
import type { Value } from '../breach.ts';
import { type ClientFrame, type ClientSide, clientSideOf, writeReaching } from '../client-side.ts';
import { expectationOf } from '../expectation.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';
import { checkLegal, checkMasks } from './client-frames.ts';
import { checkPongs } from './pongs.ts';
import { checkGarbled, checkSends } from './sends.ts';

/** The event from which libcurl can have received a CLOSE. */
function closeWritten(reading: Reading): number {
  const close = reading.frames.find(({ frame }) => frame.opcode === OPCODE.close);
  return close ? writeReaching(reading, close.start + 1) : Number.POSITIVE_INFINITY;
}

/** RFC 6455 lets libcurl send one CLOSE: in answer to the server's (5.5.1), or when it fails the connection (7.1.7). */
function isRightClose(reading: Reading, { event }: ClientFrame): boolean {
  const { ending, testCase, traits } = reading;
  const written = isRaw(testCase.client) ? Number.POSITIVE_INFINITY : closeWritten(reading);
  if (written < (event ?? Number.MAX_VALUE)) return true;
  // curl_ws_recv has only the one word for an orderly end and a broken one.
  const isBroken = traits.receives === 'call' && expectationOf(testCase).endsIn !== 'nothing';
  return !ending || ending.failed || isBroken;
}

/** Takes out the frames that began as the first half of the application's, and checks that nothing else got in. */
function checkHalves(
  reading: Reading,
  { sends }: ClientSide,
  frames: ClientFrame[],
): { others: ClientFrame[]; isInterrupted: boolean } {
  const [send] = sends;
  let isInterrupted = false;
  if (send?.half === undefined) return { others: frames, isInterrupted };
  const firstHalf = toHex(payloadBytes(send.payload, 0, send.half));
  const pings = reading.frames.filter(({ answered }) => answered);
  if (pings.length > 0) reading.ledger.breaks('pong-between-frames', false);
  const others = frames.filter(({ frame, cutShort, crc }) => {
    if (frame.type !== send.type) return true;
    // Where the connection ended in the frame, the server has only what had been sent, or less.
    if (cutShort && (crc !== undefined || firstHalf.startsWith(frame.hex))) return false;
    if (pings.length === 0 || !frame.hex.startsWith(firstHalf)) return true;
    const rest = frame.hex.slice(firstHalf.length);
    const ping = pings.find(
      (each) => each.sent > 0 && rest.startsWith(toHex(payloadBytes(each.frame.payload, 0, 125))),
    );
    const expected: Value = ['sentBeforePong', { type: frame.type, hex: toHex(payloadBytes(send.payload)) }];
    reading.ledger.add({
      rule: 'pong-between-frames',
      field: 'pong',
      expected,
      observed: ['sent', frame],
      frame: ping?.index,
    });
    isInterrupted = true;
    return false;
  });
  return { others, isInterrupted };
}

/** The event after which a send may fail or be lost, since the connection is closing or has failed. */
function closingFrom(reading: Reading, { byLibrary }: ClientSide): number {
  const { testCase, transfer, frames, ending } = reading;
  const refusable = ending?.failed
    ? frames.find(({ illegal, dubious }) => illegal.length + dubious.length > 0)
    : undefined;
  const seen = transfer.events.findIndex((each) =>
    each.is === 'chunk'
      ? each.answer === 'fail' || (each.record?.flags ?? 0) & FLAG.CLOSE
      : each.is === 'shut' && testCase.script.end,
  );
  return Math.min(
    seen < 0 ? Number.POSITIVE_INFINITY : seen,
    // A library that reads ahead may have answered the CLOSE, or failed, before the application knows.
    byLibrary.some(({ frame }) => frame.type === 'close') ? closeWritten(reading) : Number.POSITIVE_INFINITY,
    refusable ? writeReaching(reading, refusable.start + 1) : Number.POSITIVE_INFINITY,
  );
}

export function checkWire(reading: Reading): void {
  const { testCase, frames, ledger } = reading;
  const { noAutoPong, actions } = testCase.client;
  const raw = isRaw(testCase.client);
  const side = clientSideOf(reading);
  const close = side.byLibrary.find(({ frame }) => frame.type === 'close');
  const allowed = close && isRightClose(reading, close) ? close : undefined;
  const strangers = side.byLibrary.filter((each) => each !== allowed);
  const { others, isInterrupted } = checkHalves(reading, side, strangers);
  const garbled = new Set<DueFrame>();
  // A case in the short forms has its wrong frame reported as one that is missing and one too many.
  const isSpelled = actions && !actions.some(({ inHalves }) => inHalves);
  const left = isSpelled ? checkGarbled(reading, side, others, garbled) : others;
  // A forbidden call may have made any frame.
  const isLibrarys = ({ wire }: ClientFrame): boolean =>
    side.firstMisuse === undefined || (wire.opcode === OPCODE.pong && !side.mayHavePonged);

  const hasPings = frames.some(({ frame }) => frame.opcode === OPCODE.ping);
  const silence: RuleId | undefined = raw
    ? 'raw-mode-is-raw'
    : noAutoPong && hasPings
      ? 'noautopong-sends-no-pong'
      : undefined;
  const rule = silence ?? 'sends-nothing-else';
  ledger.breaks(rule, false);
  const unasked = left.filter(isLibrarys);
  for (const { frame } of silence || side.mayHavePonged ? unasked : checkPongs(reading, side, unasked, isInterrupted)) {
    ledger.add({ rule, field: 'pong', expected: ['nothingSent'], observed: ['sent', frame] });
  }
  if (side.sends.length > 0) checkSends(reading, side, closingFrom(reading, side), garbled);
  if (raw) return;
  const unexplained = new Set(left.filter((each) => !isLibrarys(each) || each.frame.type === 'pong'));
  checkLegal(reading, side.frames, new Set(strangers.filter((each) => !unexplained.has(each))));
  // Behind a frame that nobody asked for, the server may be reading payload as headers.
  const stray = strangers.find(({ wire }) => wire.opcode !== OPCODE.pong && side.firstMisuse === undefined);
  checkMasks(reading, stray ? side.frames.slice(0, side.frames.indexOf(stray)) : side.frames);
}
