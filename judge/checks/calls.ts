// What libcurl's functions return, and when it calls back.

import { DEFAULT_RECV_BUFFER } from '../../model/case/case.ts';
import { type ExpectedFrame, isRefusable } from '../../model/obligations/frames.ts';
import { type ChunkEvent, CODE, MAX_WRITE_SIZE } from '../../model/trace/trace.ts';
import type { Value } from '../breach.ts';
import type { Chunk } from '../chunk.ts';
import type { Ending, Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';
import { mayBeHeldBack } from './messages.ts';

function checkSize({ testCase: { client }, traits, ledger }: Reading, chunk: ChunkEvent, event: number): void {
  const byCall = traits.receives === 'call';
  const rule = byCall ? (chunk.peek ? 'peek-consumes-nothing' : 'recv-within-buflen') : 'chunk-within-max-write-size';
  const most = byCall ? (chunk.peek ? 0 : (client.recvBuffer ?? DEFAULT_RECV_BUFFER)) : MAX_WRITE_SIZE;
  if (!ledger.breaks(rule, chunk.size > most || chunk.overrun === true)) return;
  const observed: Value = chunk.size > most ? ['size', chunk.size] : ['overrun'];
  ledger.add({ rule, field: 'size', expected: ['atMost', most], observed, event });
}

/** Checks what holds for every call, whatever the server sent. */
export function checkCalls(reading: Reading): void {
  const { traits, transfer, ledger } = reading;
  let [paused, failed] = [false, false];
  const report = (event: number, rule: RuleId, field: string, expected: Value, observed: Value): void =>
    ledger.add({ rule, field, expected, observed, event });
  transfer.events.forEach((each, event) => {
    if (each.is === 'probe' && ledger.breaks('null-outside-callback', each.record !== null)) {
      report(event, 'null-outside-callback', 'record', ['nullIn', each.where], ['someRecord']);
    }
    if (each.is === 'pause') paused = true;
    if (each.is === 'resume') paused = ledger.breaks('pause-holds-back', false);
    if (each.is === 'end' && failed && ledger.breaks('wrong-count-aborts', each.code !== CODE.WRITE_ERROR)) {
      report(event, 'wrong-count-aborts', 'result', ['code', CODE.WRITE_ERROR], ['code', each.code]);
    }
    if (each.is !== 'chunk') return;

    checkSize(reading, each, event);
    if (traits.receives === 'callback' && ledger.breaks('record-stays-valid', each.later !== undefined)) {
      report(event, 'record-stays-valid', 'record', ['record', each.record], ['laterRecord', each.later ?? null]);
    }
    if (failed) report(event, 'wrong-count-aborts', 'delivery', ['noCallbackAfterFailure'], ['size', each.size]);
    if (paused) report(event, 'pause-holds-back', 'delivery', ['noCallbackWhilePaused'], ['size', each.size]);
    paused ||= each.answer === 'pause';
    failed ||= each.answer === 'fail';
  });
}

/** The application now waits for the socket, so what the library holds of the frame that is due is stuck. */
export function checkNothingHeld(reading: Reading, due: ExpectedFrame | undefined, event: number): void {
  const isAgain = reading.transfer.events[event]?.is === 'again';
  const rule = isAgain ? 'recv-again-when-empty' : 'nothing-held-back';
  const isStuck = due && !isRefusable(due) && !mayBeHeldBack(reading, due, reading.at.written);
  if (!reading.ledger.breaks(rule, Boolean(isStuck)) || !due) return;
  const observed: Value = isAgain ? ['code', CODE.AGAIN] : ['idle'];
  reading.ledger.add({
    rule,
    field: 'result',
    expected: ['arrivedFrame', due.frame],
    observed,
    event,
    frame: due.index,
  });
}

/** The read after a peek must start where the peek did. */
export function checkPeeked({ ledger }: Reading, peek: Chunk, { record, event }: Chunk): void {
  if (record?.offset === peek.record?.offset) return;
  const expected: Value = ['peekedOffset', peek.record?.offset];
  ledger.add({ rule: 'peek-consumes-nothing', field: 'delivery', expected, observed: ['record', record], event });
}

/** Whether the library failed a transfer that the server had not begun to close. A race with the server hides that. */
export const gaveUp = ({ obligations, traits }: Reading, { failed, early }: Ending): boolean =>
  failed && early && !traits.racesServer && !obligations.close;

/** The result of a transfer in which the library got to the end of the wire. */
export function checkResult(reading: Reading, ending: Ending): void {
  const { obligations, traits, ledger } = reading;
  const { code, event, failed } = ending;
  const { endsIn, frames, finalCode } = obligations;
  const last = frames.at(-1);
  const report = (rule: RuleId, expected: Value): void =>
    ledger.add({ rule, field: 'result', expected, observed: ['code', code], event });
  const byCall = traits.receives === 'call';

  if (gaveUp(reading, ending)) {
    if (last && !last.whole && Number(last.length) > 2 ** 31 - 1) report('long-frames', ['aWait']);
    else if (byCall) report('recv-again-when-empty', ['code', CODE.AGAIN]);
    else report('clean-close-succeeds', ['noErrorYet']);
    return;
  }
  // curl_ws_recv(3) gives GOT_NOTHING for any closed connection, and the record has told what the frame lacks.
  if (!byCall && endsIn === 'frame' && ledger.breaks('truncation-is-an-error', !failed)) {
    report('truncation-is-an-error', ['anError']);
  }
  const rule = byCall ? 'recv-reports-close' : 'clean-close-succeeds';
  if (finalCode === undefined) ledger.leaveOpen('result-code');
  else if (ledger.breaks(rule, code !== finalCode)) report(rule, ['code', finalCode]);
}
