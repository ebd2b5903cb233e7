// What the application's calls return, and whether the server gets the frames that they asked for.

import { isRaw, OPCODE } from '../../model/case/case.ts';
import { does, floods } from '../../model/case/conversation.ts';
import { concat, payloadSize, toHex } from '../../model/case/payload.ts';
import { rawFrameOf, rawSize } from '../../model/case/sending.ts';
import { type DueFrame, mustFail, piecesOf } from '../../model/obligations/sender.ts';
import { CODE, type TraceEvent } from '../../model/trace/trace.ts';
import type { Value, WireFrame } from '../breach.ts';
import type { Checkpoint, ClientFrame, ClientSide } from '../client-side.ts';
import { isEchoOfPing } from '../client-side.ts';
import type { Send } from '../own-sends.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';

function asOnWire(due: DueFrame): WireFrame {
  const { opcode, fin, length, given } = due;
  return { opcode, fin, length, hex: given === length && given <= 125 ? toHex(concat(piecesOf(due))) : undefined };
}

const framingRule = ({ action }: Send): RuleId => (action.at === 'upload' ? 'upload-is-framed' : 'frame-as-sent');
const arrivalRule = (send: Send): RuleId =>
  send.action.at === 'upload' || send.action.at === 'open' ? framingRule(send) : 'send-arrives';

/** The last call for each frame, in order. */
function lastCalls({ sends }: ClientSide): (Send & { frame: DueFrame })[] {
  const byFrame = new Map<DueFrame, Send & { frame: DueFrame }>();
  for (const send of sends) if (send.frame) byFrame.set(send.frame, send as Send & { frame: DueFrame });
  return [...byFrame.values()];
}

/** Sets the frames that fit no send against the sends that have no frame, in order. Gives the frames that are left. */
export function checkGarbled(
  reading: Reading,
  side: ClientSide,
  frames: ClientFrame[],
  garbled: Set<DueFrame>,
): ClientFrame[] {
  const lacking = lastCalls(side).filter(
    ({ frame, code, isAbandoned }) =>
      !side.arrivals.has(frame) && !garbled.has(frame) && (code === CODE.OK || isAbandoned),
  );
  return frames.filter(({ wire, event }) => {
    const send = lacking[0];
    const isLibrarys = send?.frame.opcode !== OPCODE.pong || event < send.since || isEchoOfPing(reading, wire);
    if (!send || (wire.opcode === OPCODE.pong && isLibrarys)) return true;
    lacking.shift();
    garbled.add(send.frame);
    const due = asOnWire(send.frame);
    const hasHeader = due.opcode === wire.opcode && due.fin === wire.fin && due.length === wire.length;
    const observed: Value = [hasHeader ? 'otherBytes' : 'wireFrame', wire];
    reading.ledger.add({
      rule: framingRule(send),
      field: 'frame',
      expected: ['wireFrame', due],
      observed,
      event: send.event,
      heard: event,
    });
    return false;
  });
}

/** A pong of the application's may be taken for an equal one of libcurl's, so its place proves nothing. */
function checkOrder({ ledger }: Reading, side: ClientSide): void {
  let last = -1;
  for (const send of lastCalls(side)) {
    const { wire, event = -1 } = side.arrivals.get(send.frame) ?? {};
    if (!wire || wire.opcode === OPCODE.pong || send.code !== CODE.OK) continue;
    if (ledger.breaks(framingRule(send), event < last)) {
      const expected: Value = ['wireFrame', asOnWire(send.frame)];
      ledger.add({
        rule: framingRule(send),
        field: 'frame',
        expected,
        observed: ['outOfOrder', wire],
        event: send.event,
        heard: event,
      });
    }
    last = Math.max(last, event);
  }
}

function checkCall({ ledger, transfer, traits, testCase }: Reading, send: Send): void {
  const { event, pushedBack, action } = send;
  const call = transfer.events[event];
  const report = (rule: RuleId, field: string, expected: Value, observed: Value): void =>
    ledger.add({ rule, field, expected, observed, event });
  if (call?.is !== 'send') return;
  if (call.code === CODE.OK && ledger.breaks('sent-counts-payload', call.sent !== undefined)) {
    const size = isRaw(testCase.client) ? rawSize(rawFrameOf(action)) : payloadSize(send.payload);
    report('sent-counts-payload', 'sent', ['size', size], ['size', call.sent ?? 0]);
  }
  if (traits.receives === 'callback' && !action.outside) {
    if (ledger.breaks('send-blocks-in-callback', pushedBack !== undefined)) {
      report('send-blocks-in-callback', 'result', ['wholeSend'], ['shortSend']);
    }
  } else if ((pushedBack !== undefined || call.blocked) && ledger.breaks('send-never-blocks', call.blocked === true)) {
    report('send-never-blocks', 'result', ['noBlocking'], ['blocked']);
  }
}

function checkMisuse({ ledger }: Reading, { action, misuse, code, event }: Send): void {
  if (!mustFail(action, { misuse })) ledger.leaveOpen('forbidden-call');
  else if (ledger.breaks('start-frame-refuses', code === CODE.OK)) {
    ledger.add({
      rule: 'start-frame-refuses',
      field: 'result',
      expected: ['anError'],
      observed: ['code', code],
      event,
    });
  }
}

/** The server may end the transfer while libcurl still holds some of what the read callback gave. */
const isCutOff = ({ action }: Send, { heardBy }: Checkpoint): boolean =>
  action.at === 'upload' && heardBy === Number.POSITIVE_INFINITY;

/** Under CURLPAUSE_SEND libcurl may keep what it has been given. */
function isSendingPaused({ testCase, transfer }: Reading, { event }: Checkpoint): boolean {
  if (!does(testCase.client, 'pause-sending')) return false;
  const isChange = ({ is }: TraceEvent): boolean => is === 'pause-upload' || is === 'resume-upload';
  return transfer.events.slice(0, event).findLast(isChange)?.is === 'pause-upload';
}

/** `closing` is the event after which a send may fail or be lost. A `garbled` frame has been reported already. */
export function checkSends(reading: Reading, side: ClientSide, closing: number, garbled: Set<DueFrame>): void {
  const { ledger } = reading;
  const { sends, arrivals } = side;
  const checkpoints = side.checkpoints.filter((checkpoint) => !isSendingPaused(reading, checkpoint));
  const lastOnes = new Set<Send>(lastCalls(side));
  const firstOpenMisuse = sends.find(({ misuse, action }) => misuse && action.do === 'send')?.event;

  function isAtServer(send: Send): boolean {
    const { frame, opens, event } = send;
    if (!frame || !lastOnes.has(send) || garbled.has(frame)) return true;
    const due = checkpoints.find((checkpoint) => checkpoint.event > event);
    const { wire, event: heard = 0 } = arrivals.get(frame) ?? {};
    // The server tells of an unfinished frame only once the connection has ended.
    if (opens)
      return reading.transfer.wholeFramesOnly || side.firstMisuse !== undefined || wire?.arrived === frame.given;
    return wire !== undefined && wire.arrived === undefined && heard < (due?.heardBy ?? Number.POSITIVE_INFINITY);
  }

  for (const send of sends) {
    const { event, code, frame } = send;
    if (send.misuse) {
      checkMisuse(reading, send);
      continue;
    }
    if (send.isAbandoned) {
      ledger.leaveOpen('send-while-closing');
      continue;
    }
    checkCall(reading, send);
    // An empty pong cannot be told from those that answer a flood, of which any number may be left out.
    if (code === CODE.OK && frame?.opcode === OPCODE.pong && frame.length === 0 && floods(reading.testCase.script)) {
      ledger.leaveOpen('pong-for-a-later-ping');
      continue;
    }
    const rule = arrivalRule(send);
    if (!ledger.breaks(rule, code !== CODE.OK || !isAtServer(send))) continue;
    const isOverdue =
      (!send.opens || checkpoints.at(-1)?.heardBy === Number.POSITIVE_INFINITY) &&
      checkpoints.some((checkpoint) => checkpoint.event > event && !isCutOff(send, checkpoint));
    if (event > closing || (code === CODE.OK && !isOverdue)) ledger.leaveOpen('send-while-closing');
    else if (code !== CODE.OK && event > (firstOpenMisuse ?? event)) ledger.leaveOpen('forbidden-call');
    else {
      const observed: Value = code === CODE.OK ? ['okButNoMessage'] : ['code', code];
      ledger.add({ rule, field: 'result', expected: ['messageAtServer'], observed, event });
    }
  }
  ledger.leaveOpen('forbidden-call', side.undefinedCalls);
  checkOrder(reading, side);
}
