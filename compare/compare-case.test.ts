import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { judgeInFull } from '../judge/judge.ts';
import {
  endingWith,
  errored,
  failed,
  known,
  passed,
  sampleCase,
  skipped,
  violation,
} from '../testing/sample-results.ts';
import { traceOf } from '../testing/traces.ts';
import { compareCase } from './compare-case.ts';

const ID = 't/a';
const fails = (...fields) => failed(ID, ...fields.map(violation));
const shows = (...defects) => known(ID, ...defects);
const offset = (expected, observed) => ({
  field: 'offset',
  expected: `${expected}`,
  observed: `${observed}`,
  values: { expected, observed },
});
const withEvents = (events, sent = []) => passed(ID, { trace: { transfers: [{ events, sent }] } });
const dies = (kind) => ({ ...fails({ field: 'process' }), trace: { transfers: [], death: { kind, detail: '' } } });
const predictedBy = (defect) =>
  passed(ID, { verdict: 'known', defects: [defect], violations: [violation({ defect })] });

/** The old library has the defect `had` in some case, and its build had fixed `backported`. */
const OLD = {
  has: (id) => id === 'had',
  fixed: (id) => id === 'backported',
  breaks: () => false,
  mayBring: () => false,
};
const compareIn = (testCase, before, after, facts = OLD) =>
  compareCase(testCase, { result: before, facts }, { result: after, facts });
const compare = (before, after, client) => compareIn(sampleCase(ID, client), before, after);

describe('worse', () => {
  test.each([
    ['a new failure', passed(ID), fails({})],
    ['a failure of another rule', fails({}), fails({ rule: 'other' })],
    ['a failure with another wrong value', fails({}), fails({ observed: 'PING' })],
    ['a failure in one more frame', fails({}), fails({}, { frame: 1 })],
    ['a failure in one more transfer', fails({}), fails({}, { transfer: 1 })],
    ['a crash that became a hang', dies('crash'), dies('hang')],
    ['a defect in a case that passed', passed(ID), shows('had')],
    ['an unpromised defect in a case that passed', passed(ID), { ...shows('new'), verdict: 'unpromised' }],
    ['one more defect', shows('a'), shows('a', 'had')],
    ['a new defect in place of an old one', shows('a'), shows('new')],
    ['a defect that this version should have fixed', predictedBy('a'), fails({})],
    ['a failure that is accepted only now, in a case that passed', passed(ID), predictedBy('accepted-1')],
    ['a new advisory', passed(ID), passed(ID, { advisories: [violation()] })],
    ['a case that no longer runs', fails({}), skipped(ID)],
    ['a failure in a case that did not run', skipped(ID), fails({})],
    ['a defect that had been fixed, in a case that did not run', errored(ID), shows('backported')],
  ])('%s', (_, before, after) => {
    expect(compare(before, after)?.direction).toBe('worse');
  });
});

describe('better', () => {
  test.each([
    ['a defect is gone', shows('a'), passed(ID), ['no longer shows a']],
    ['a failure is gone', fails({}), passed(ID), ['no longer breaks type: flags: expected TEXT, got BINARY']],
    ['a fix uncovers a defect that was there', shows('a'), shows('had'), ['no longer shows a', 'uncovers had']],
    ['an advisory is gone', passed(ID, { advisories: [violation()] }), passed(ID), ['now follows the advisory type']],
    ['a case runs that did not', skipped(ID), passed(ID), ['now runs']],
  ])('%s', (_, before, after, what) => {
    expect(compare(before, after)).toEqual({ direction: 'better', what });
  });
});

describe('changed', () => {
  test.each([
    ['the transfer ends with RECV_ERROR (56), was OK (0)', passed(ID), passed(ID, { trace: endingWith(56) })],
    ['now shows a frame: PING "p"', passed(ID, { placement: [[0]] }), passed(ID, { placement: [[0, 1]] })],
    ['behaves the same', { ...shows('a'), verdict: 'unpromised' }, shows('a')],
    ['behaves the same', fails({}), predictedBy('accepted-1')],
    ['behaves the same', predictedBy('accepted-1'), fails({})],
    ['now runs', skipped(ID), shows('had')],
    ['could not be run', passed(ID), errored(ID)],
  ])('%s', (what, before, after) => {
    expect(compare(before, after)).toMatchObject({
      direction: 'changed',
      what: expect.arrayContaining([expect.stringContaining(what)]),
    });
  });
});

describe('no change', () => {
  const record = { age: 0, flags: 1, offset: 0, bytesleft: 0, len: 3 };
  const chunk = { is: 'chunk', size: 3, crc: 0, head: '', record };
  const pong = { type: 'pong', hex: '70' };
  const end = (code) => ({ is: 'end', code });
  test.each([
    [
      'other cuts',
      { ...withEvents([chunk]), placement: [[0]] },
      { ...withEvents([{ ...chunk, size: 1, times: 2 }, chunk]), placement: [[0, 0]] },
    ],
    ['another number of pongs', withEvents([], [pong]), withEvents([], [pong, pong])],
    ['other garbage', fails(offset(0, 140737488355000)), fails(offset(0, '-9223372036854775807'))],
    ['the same behaviour under the name of another defect', predictedBy('a'), predictedBy('b')],
    ['the same crash', dies('crash'), dies('crash')],
    ['two skips', skipped(ID), skipped(ID)],
    ['the same failure on another of parallel transfers', fails({}), fails({ transfer: 1 }), { parallel: 2 }],
    [
      'cuts that never bring the chunk to refuse',
      withEvents([{ ...chunk, answer: 'fail' }, end(23)]),
      withEvents([end(0)]),
      { failAt: 1 },
    ],
  ])('%s', (_, one, other, client = {}) => {
    expect(compare(one, other, client)).toBeUndefined();
    expect(compare(other, one, client)).toBeUndefined();
  });
});

describe('of runs that are judged', () => {
  const zeros = (size, count) => ({
    ...sampleCase(ID),
    script: {
      frames: Array.from({ length: count }, () => ({ opcode: 2, fin: true, payload: { hex: '00'.repeat(size) } })),
    },
  });
  /** Each frame in chunks of these sizes, with the record that `fault` makes of the right one. */
  function runOf(testCase, cuts, fault, version = '8.23.0') {
    const chunks = cuts.flatMap((sizes, frame) => {
      let left = sizes.reduce((sum, size) => sum + size);
      const length = left;
      return sizes.map((size) => {
        const right = { age: 0, flags: 2, offset: length - left, bytesleft: left - size, len: size };
        left -= size;
        return {
          is: 'chunk',
          size,
          crc: crc32(Buffer.alloc(size)),
          head: '',
          record: { ...right, ...fault(right, frame) },
        };
      });
    });
    const trace = traceOf(testCase.script, chunks);
    return { id: ID, ...judgeInFull(testCase, trace, version), trace };
  }
  const FAULTY = { ...OLD, breaks: () => true };
  const bothWays = (testCase, one, other, facts = FAULTY) => [
    compareIn(testCase, one, other, facts)?.direction,
    compareIn(testCase, other, one, facts)?.direction,
  ];

  test('a fault in every chunk is no change under other cuts', () => {
    const testCase = zeros(20, 2);
    const [small, large] = [Array(20).fill(1), [20]].map((sizes) =>
      runOf(testCase, [sizes, sizes], () => ({ age: 1 })),
    );
    expect([small, large].map(({ violations }) => violations.length)).toEqual([40, 2]);
    expect(bothWays(testCase, small, large)).toEqual([undefined, undefined]);
  });

  test.each([
    ['frame', zeros(1, 12), Array(12).fill([1]), (_, frame) => frame],
    ['chunk of one frame', zeros(12, 1), [Array(12).fill(1)], ({ offset }) => offset],
    ['chunk of a long frame', zeros(12_000, 1), [Array(12).fill(1000)], ({ offset }) => offset / 1000],
  ])('a ninth violation of one kind is worse, in one more %s', (_, testCase, cuts, placeOf) => {
    const [eight, nine] = [8, 9].map((count) =>
      runOf(testCase, cuts, (...chunk) => ({ age: Number(placeOf(...chunk) < count) })),
    );
    expect(bothWays(testCase, eight, nine)).toEqual(['worse', 'better']);
  });

  test('where reads decide which frame meets a fault, only a fault that the other library lacks counts', () => {
    const testCase = zeros(4097, 2);
    const wraps = ({ offset }) => ({ offset: offset & 0xfff });
    const [hit, missed] = [
      [4096, 1],
      [3000, 1097],
    ];
    const [first, second, neither] = [
      [hit, missed],
      [missed, hit],
      [missed, missed],
    ].map((cuts) => runOf(testCase, cuts, wraps));
    expect([first, second, neither].map(({ verdict }) => verdict)).toEqual(['fail', 'fail', 'pass']);
    expect(bothWays(testCase, first, second)).toEqual(['by-chance', 'by-chance']);
    expect(bothWays(testCase, neither, first)).toEqual(['by-chance', 'by-chance']);
    expect(bothWays(testCase, neither, first, OLD)).toEqual(['worse', 'better']);
  });

  test('in a long write, so does only a defect that it lacks', () => {
    expect(bothWays(zeros(5000, 1), shows('a'), shows('a', 'had'))).toEqual(['by-chance', 'by-chance']);
    expect(bothWays(zeros(5000, 1), shows('a'), shows('a', 'new'))).toEqual(['worse', 'better']);
  });
});

test('a new fault is not blamed for the values that a known defect had given', () => {
  const old = passed(ID, { verdict: 'known', defects: ['a'], violations: [violation({ defect: 'a' })] });
  expect(compare(old, fails({}, { rule: 'own' })).what).toEqual(['breaks own: flags: expected TEXT, got BINARY']);
});

test('the code after a reset is a change only where no write can meet the reset first', () => {
  const { script, ...rest } = sampleCase(ID);
  const direction = (frames) =>
    compareIn({ ...rest, script: { frames, end: 'reset' } }, passed(ID), passed(ID, { trace: endingWith(56) }))
      ?.direction;
  expect(direction(script.frames)).toBeUndefined();
  expect(direction(script.frames.slice(0, 1))).toBe('changed');
});

test('a defect that comes along with a fix is no setback, unless the old build had that fix too', () => {
  const patched = { ...OLD, mayBring: (id) => id === 'brought' };
  const direction = (facts, ...defects) =>
    compareCase(sampleCase(ID), { result: passed(ID), facts }, { result: known(ID, ...defects), facts: patched })
      .direction;
  expect([direction(OLD, 'brought'), direction(OLD, 'brought', 'other'), direction(patched, 'brought')]).toEqual([
    'changed',
    'worse',
    'worse',
  ]);
});
