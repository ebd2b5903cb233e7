// Leaks and failed allocations, in traces written by hand.
import { expect, it } from 'vitest';
import { FLAG } from '../model/trace/trace.ts';
import { text } from '../suites/frames.ts';
import { chunk } from '../testing/traces.ts';
import { judge, testedRules } from './judge.ts';

const client = { driver: 'multi', failAllocations: true, sendAt: [0] };
const testCase = { id: 't/t', about: '', script: { frames: [text('one'), text('two')] }, client };
const FAILED = { is: 'fail-allocation', numbers: [1], failed: true, leaked: 0 };
const UNREACHED = { is: 'fail-allocation', numbers: [2] };
const [WRITE, ONE, TWO] = [{ is: 'write', to: 10 }, chunk('one', FLAG.TEXT), chunk('two', FLAG.TEXT)];
const REFUSED = { is: 'send', action: 0, code: 27 };
const ending = (code) => [{ is: 'shut' }, { is: 'end', code }];
const WHOLE = [WRITE, ONE, TWO, ...ending(0)];

const traceOf = (transfers, leaked) => ({ transfers: transfers.map((events) => ({ events, sent: [] })), leaked });

function broken(transfers, leaked) {
  const { violations = [] } = judge(testCase, traceOf(transfers, leaked), '8.23.0', []);
  return violations.map(({ rule, transfer = 0 }) => `${rule} in ${transfer}`);
}

it('fails a leak, in the run that had it', () => {
  const leaky = [{ ...FAILED, leaked: 1 }, ...ending(27)];
  expect(broken([WHOLE], 0)).toEqual([]);
  expect(broken([leaky, WHOLE], 0)).toEqual(['frees-what-it-took in 0']);
  expect(broken([[FAILED, ...ending(27)], WHOLE], 2)).toEqual(['frees-what-it-took in 1']);
});

it('claims nothing of a trace whose blocks were not counted', () => {
  const isTested = (leaked) => testedRules(testCase, traceOf([WHOLE], leaked), '8.23.0').has('frees-what-it-took');
  expect([isTested(undefined), isTested(0)]).toEqual([false, true]);
});

it('lets frames be lost only by an error after an allocation that did fail', () => {
  expect(broken([[FAILED, WRITE, ONE, ...ending(27)]])).toEqual([]);
  expect(broken([[FAILED, WRITE, ONE, REFUSED, TWO, ...ending(0)]])).toEqual([]);
  expect(broken([[FAILED, WRITE, ONE, ...ending(0)]])).toEqual(['frames-arrive in 0']);
  expect(broken([[UNREACHED, WRITE, ONE, ...ending(27)]])).toEqual(['frames-arrive in 0']);
});

it('checks each record, before such an error and after it', () => {
  const aged = (each) => ({ ...each, record: { ...each.record, age: 1 } });
  expect(broken([[FAILED, WRITE, aged(ONE), ...ending(27)]])).toEqual(['age-is-zero in 0']);
  expect(broken([[FAILED, WRITE, ONE, REFUSED, aged(TWO), ...ending(0)]])).toEqual(['age-is-zero in 0']);
});
