import { checksum } from '../../model/case/checksum.ts';
import { frameIndexAt, wireOf, wirePieces } from '../../model/case/wire.ts';
import { CODE } from '../../model/trace/trace.ts';
import { bytesFrom, bytesOf } from '../aligner/place.ts';
import type { Value } from '../breach.ts';
import { chunkAt } from '../chunk.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';
import { isRest } from './waiting.ts';

/** Raw mode and HTTP bodies: the application gets the wire's bytes, and no record. */
export function checkUnframed({ testCase, obligations, transfer, ledger, placement, ending }: Reading): void {
  const { script } = testCase;
  const wire = wireOf(script);
  let [at, paused, written] = [0, false, 0];
  const bytesRule = (): RuleId => (paused ? 'pause-redelivers' : script.response ? 'body-intact' : 'raw-mode-is-raw');

  for (const [event, each] of transfer.events.entries()) {
    if (each.is === 'write') written = each.to;
    if ((each.is === 'again' || isRest(each)) && !script.response && ledger.breaks('nothing-held-back', at < written)) {
      ledger.add({
        rule: 'nothing-held-back',
        field: 'delivery',
        expected: ['size', written],
        observed: ['size', at],
        event,
      });
    }
    if (each.is !== 'chunk') continue;
    const chunk = chunkAt(each, event);
    placement.push(at < wire.length ? frameIndexAt(wire, at) : -1);
    if (ledger.breaks('null-without-frames', chunk.record !== null)) {
      const observed: Value = ['record', chunk.record];
      ledger.add({ rule: 'null-without-frames', field: 'record', expected: ['record', null], observed, event });
    }
    const to = at + chunk.total;
    if (ledger.breaks(bytesRule(), to > wire.length || checksum(wirePieces(wire, at, to)) !== chunk.crc)) {
      const due = bytesFrom(wirePieces(wire, at, to), Math.max(0, Math.min(to, wire.length) - at));
      ledger.add({
        rule: bytesRule(),
        field: 'payload',
        expected: ['bytes', due],
        observed: ['bytes', bytesOf(chunk)],
        event,
      });
    }
    paused = chunk.answer === 'pause';
    if (!paused) at = to;
  }

  if (!ending || ending.aborted) return;
  const { event, code } = ending;
  const report = (rule: RuleId, expected: Value): void =>
    ledger.add({ rule, field: 'result', expected, observed: ['code', code], event });
  if (script.response && obligations.mustRefuseUpgrade) {
    if (ledger.breaks('refused-upgrade-fails', code === CODE.OK)) report('refused-upgrade-fails', ['anError']);
    else if (ledger.breaks('refusal-is-an-http-error', code !== CODE.HTTP_RETURNED_ERROR)) {
      report('refusal-is-an-http-error', ['code', CODE.HTTP_RETURNED_ERROR]);
    }
    if (at < wire.length) ledger.leaveOpen('body-of-a-refusal');
  } else if (at < wire.length) {
    const observed: Value = ['sizeThenCode', at, code];
    ledger.add({ rule: bytesRule(), field: 'delivery', expected: ['size', wire.length], observed, event });
  } else if (obligations.finalCode === undefined) {
    ledger.leaveOpen('result-code');
  } else if (ledger.breaks('clean-close-succeeds', code !== obligations.finalCode)) {
    report('clean-close-succeeds', ['code', obligations.finalCode]);
  }
}
