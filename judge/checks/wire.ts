// What the client puts on the wire: the application's frames, and what libcurl adds of its own accord.

import { isRaw, OPCODE, receivesRaw } from '../../model/case/case.ts';
import { concat, toHex } from '../../model/case/payload.ts';
import { echoOf } from '../../model/obligations/pongs.ts';
import type { DueFrame } from '../../model/obligations/sender.ts';
import { piecesOf } from '../../model/obligations/sender.ts';
import { FLAG } from '../../model/trace/trace.ts';
import { type ClientFrame, type ClientSide, clientSideOf, writeReaching } from '../client-side.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';
import { checkLegal, checkMasks } from './client-frames.ts';
import { checkPongs } from './pongs.ts';
import { checkGarbled, checkSends } from './sends.ts';

/** The event from which libcurl can have received a CLOSE. */
function closeWritten(reading: Reading): number {
  const { close } = reading.obligations;
  return close ? writeReaching(reading, close.start + 1) : Number.POSITIVE_INFINITY;
}

/** RFC 6455 lets libcurl send one CLOSE: in answer to the server's (5.5.1), or when it fails the connection (7.1.7). */
function isRightClose(reading: Reading, { event }: ClientFrame): boolean {
  const { ending, testCase, traits } = reading;
  const written = receivesRaw(testCase.client) ? Number.POSITIVE_INFINITY : closeWritten(reading);
  if (written < event) return true;
  // curl_ws_recv has only the one word for an orderly end and a broken one.
  const isBroken = traits.receives === 'call' && reading.obligations.endsIn !== 'nothing';
  return !ending || ending.failed || isBroken;
}

/** Reports the frames that begin as one that the application sends in parts, and go on otherwise. Gives the others. */
function checkInterrupted(
  reading: Reading,
  side: ClientSide,
  frames: ClientFrame[],
  garbled: Set<DueFrame>,
): ClientFrame[] {
  const { pings } = reading.obligations;
  const begun = side.sends.filter(({ opens, frame }, index) => opens && frame !== side.sends[index - 1]?.frame);
  if (pings.length === 0 || begun.length === 0) return frames;
  reading.ledger.breaks('pong-between-frames', false);
  const lacking = begun.flatMap(({ frame }) => (frame && !side.arrivals.has(frame) ? frame : []));
  return frames.filter(({ frame, wire, event }) => {
    if (frame.type === 'malformed' || frame.hex === '') return true;
    const firstPartOf = (due: DueFrame): string => toHex(concat(piecesOf({ ...due, parts: due.parts.slice(0, 1) })));
    const due = lacking.find(
      (each) => !garbled.has(each) && each.opcode === wire.opcode && frame.hex.startsWith(firstPartOf(each)),
    );
    if (!due) return true;
    garbled.add(due);
    const rest = frame.hex.slice(firstPartOf(due).length);
    reading.ledger.add({
      rule: 'pong-between-frames',
      field: 'pong',
      expected: ['sentBeforePong', { type: frame.type, hex: toHex(concat(piecesOf(due))) }],
      observed: ['sent', frame],
      frame: pings.find((ping) => ping.sent > 0 && rest.startsWith(echoOf(ping)))?.index,
      heard: event,
    });
    return false;
  });
}

/** Half a header may be the start of a frame that the application asked for. The checks of the sends then miss that frame. */
const mayBeginSend = ({ sends, arrivals }: ClientSide, { wire }: ClientFrame): boolean =>
  wire.headerBytes !== undefined && sends.some(({ frame }) => frame?.opcode === wire.opcode && !arrivals.has(frame));

/** The event after which a send may fail or be lost, since the connection is closing or has failed. */
function closingFrom(reading: Reading, { byLibrary }: ClientSide): number {
  const { testCase, transfer, obligations, ending } = reading;
  const refusable = ending?.failed ? obligations.refusable : undefined;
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
  const unpaired = side.byLibrary.filter((each) => each !== allowed && !mayBeginSend(side, each));
  const garbled = new Set<DueFrame>();
  const others = checkInterrupted(reading, side, unpaired, garbled);
  const isInterrupted = garbled.size > 0;
  // Users' defects files hold the wrong frame of a `sendAt` as one that is missing and one too many.
  const left = actions ? checkGarbled(reading, side, others, garbled) : others;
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
  for (const { frame, event } of silence || side.mayHavePonged
    ? unasked
    : checkPongs(reading, side, unasked, isInterrupted)) {
    ledger.add({ rule, field: 'pong', expected: ['nothingSent'], observed: ['sent', frame], heard: event });
  }
  if (side.sends.length > 0) checkSends(reading, side, closingFrom(reading, side), garbled);
  if (raw) return;
  const unexplained = new Set(left.filter((each) => !isLibrarys(each) || each.frame.type === 'pong'));
  checkLegal(reading, side.frames, new Set(unpaired.filter((each) => !unexplained.has(each))));
  // Behind a frame that nobody asked for, the server may be reading payload as headers.
  const stray = unpaired.find(({ wire }) => wire.opcode !== OPCODE.pong && side.firstMisuse === undefined);
  checkMasks(reading, stray ? side.frames.slice(0, side.frames.indexOf(stray)) : side.frames);
}
