import { DEFAULT_RECV_BUFFER } from '../model/case.ts';
import { describeCode, describeRecord } from '../model/describe.ts';
import { PROBE_PLACES } from '../model/probe-places.ts';
import { type ChunkEvent, CODE, MAX_WRITE_SIZE } from '../model/trace.ts';
import { wireOf } from '../model/wire.ts';
import type { Scene } from './scene.ts';

function checkSize({ testCase: { client }, findings }: Scene, chunk: ChunkEvent, event: number): void {
  const viaRecv = client.driver === 'recv';
  const rule = viaRecv ? (chunk.peek ? 'peek-consumes-nothing' : 'recv-within-buflen') : 'chunk-within-max-write-size';
  const most = viaRecv ? (chunk.peek ? 0 : (client.recvBuffer ?? DEFAULT_RECV_BUFFER)) : MAX_WRITE_SIZE;
  if (findings.breaks(rule, chunk.size > most || chunk.overrun === true)) {
    const observed = chunk.size > most ? `${chunk.size} bytes` : 'a write past the end of the buffer';
    findings.add({ rule, field: 'size', expected: `at most ${most} bytes`, observed, event });
  }
}

/** Checks what holds for every call, whatever the server sent. */
export function checkCalls(scene: Scene): void {
  const { testCase, transfer, findings, predict } = scene;
  let pausedOn: ChunkEvent | undefined;
  let [failed, resumed] = [false, false];
  for (const [event, each] of transfer.events.entries()) {
    if (each.is === 'probe' && findings.breaks('null-outside-callback', each.record !== null)) {
      findings.add({
        rule: 'null-outside-callback',
        field: 'record',
        expected: `NULL ${PROBE_PLACES[each.where]}`,
        observed: 'a record',
        event,
        defect: predict(({ recordIn }) => recordIn === each.where && !testCase.script.response && !testCase.client.raw),
      });
    }
    if (each.is === 'resume') {
      findings.tested.add('pause-holds-back');
      [pausedOn, resumed] = [undefined, true];
    }
    if (each.is === 'end' && failed && findings.breaks('wrong-count-aborts', each.code !== CODE.WRITE_ERROR)) {
      const [expected, observed] = [describeCode(CODE.WRITE_ERROR), describeCode(each.code)];
      findings.add({ rule: 'wrong-count-aborts', field: 'result', expected, observed, event });
    }
    if (each.is !== 'chunk') continue;

    checkSize(scene, each, event);
    if (testCase.client.driver !== 'recv' && findings.breaks('record-stays-valid', each.later !== undefined)) {
      const [expected, observed] = [describeRecord(each.record), `later ${describeRecord(each.later ?? null)}`];
      findings.add({ rule: 'record-stays-valid', field: 'record', expected, observed, event });
    }
    const surplus = { field: 'delivery', observed: `${each.size} bytes`, event };
    if (failed) {
      const defect = predict(
        ({ callsAfterFailureBeyond: size }) => resumed && size && wireOf(testCase.script).length > size,
      );
      findings.add({ rule: 'wrong-count-aborts', expected: 'no callback after it failed', defect, ...surplus });
      if (defect) findings.unjudged += each.times ?? 1;
    }
    if (pausedOn) {
      const allEmpty = pausedOn.size === 0 && each.size === 0;
      const defect = predict(({ callsWhilePaused }) => callsWhilePaused && allEmpty);
      findings.add({ rule: 'pause-holds-back', expected: 'no callback while paused', defect, ...surplus });
    }
    if (each.answer === 'pause') pausedOn = each;
    failed ||= each.answer === 'fail';
  }
}
