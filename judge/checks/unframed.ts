import { frameIndexAt, wireOf, wirePieces } from '../../model/case/wire.ts';
import { CODE, eventsOf } from '../../model/trace/trace.ts';
import { CHUNKS_AHEAD, liesAt, locateRaw } from '../aligner/locate-raw.ts';
import { bytesFrom, bytesOf } from '../aligner/place.ts';
import type { Value } from '../breach.ts';
import { chunkAt } from '../chunk.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';
import { isRest } from './waiting.ts';

/** Places each chunk where its bytes are on the wire, which after a loss is not where they were due. */
function placeChunks({ testCase, transfer, placement, spreads }: Reading): void {
  const wire = wireOf(testCase.script);
  const chunks = eventsOf(transfer.events, 'chunk').map((each) => chunkAt(each, each.event));
  const writes = eventsOf(transfer.events, 'write');
  let at = 0;
  // Once a chunk has bytes that the wire has not, the search for each later one would be as much in vain.
  let isGarbled = false;
  for (const [index, chunk] of chunks.entries()) {
    if (!isGarbled && !liesAt(wire, chunk, at)) {
      const written = writes.findLast(({ event }) => event < chunk.event)?.to ?? 0;
      const found = locateRaw(wire, chunks.slice(index, index + CHUNKS_AHEAD), at, written);
      if (found !== undefined) spreads.push({ event: chunk.event, parts: [], wireOffset: found });
      isGarbled = found === undefined;
      at = found ?? at;
    }
    placement.push(at < wire.length ? frameIndexAt(wire, at) : -1);
    if (chunk.answer !== 'pause') at += chunk.total;
  }
}

/** Raw mode and HTTP bodies: the application gets the wire's bytes, and no record. */
export function checkUnframed(reading: Reading): void {
  const { testCase, obligations, transfer, ledger, ending } = reading;
  placeChunks(reading);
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
    if (ledger.breaks('null-without-frames', chunk.record !== null)) {
      const observed: Value = ['record', chunk.record];
      ledger.add({ rule: 'null-without-frames', field: 'record', expected: ['record', null], observed, event });
    }
    const to = at + chunk.total;
    if (ledger.breaks(bytesRule(), !liesAt(wire, chunk, at))) {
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
