import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { judge } from '../judge/judge.ts';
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
import { compareCase } from './compare-case.ts';

const ID = 't/a';
const fails = (...fields) => failed(ID, ...fields.map(violation));
const shows = (...defects) => known(ID, ...defects);
const offset = (expected, observed) => ({ field: 'offset', expected: `${expected}`, observed: `${observed}` });
const withEvents = (events, sent = []) => passed(ID, { trace: { transfers: [{ events, sent }] } });
const dies = (kind) => ({ ...fails({ field: 'process' }), trace: { transfers: [], death: { kind, detail: '' } } });
const predictedBy = (defect) =>
  passed(ID, { verdict: 'known', defects: [defect], violations: [violation({ defect })] });

/** The old library has the defect `had` in some case, and its build had fixed `backported`. */
const OLD = { has: (id) => id === 'had', fixed: (id) => id === 'backported' };
const compare = (before, after, client) => compareCase(sampleCase(ID, client), before, after, OLD);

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
    ['a case runs that did not', skipped(ID), passed(ID), ['now runs']],
  ])('%s', (_, before, after, what) => {
    expect(compare(before, after)).toEqual({ direction: 'better', what });
  });
});

describe('changed', () => {
  test.each([
    ['the transfer ends with RECV_ERROR (56), was OK (0)', passed(ID), passed(ID, { trace: endingWith(56) })],
    ['now shows a frame: PING "p"', passed(ID, { placement: [[0]] }), passed(ID, { placement: [[0, 1]] })],
    ['new advisory type', passed(ID), passed(ID, { advisories: [violation()] })],
    ['the same behaviour', { ...shows('a'), verdict: 'unpromised' }, shows('a')],
    ['the same behaviour', fails({}), predictedBy('accepted-1')],
    ['the same behaviour', predictedBy('accepted-1'), fails({})],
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
    ['an advisory on pongs', passed(ID), passed(ID, { advisories: [violation({ field: 'pong' })] })],
    ['the same failure at another event', fails({}), fails({ event: 7 })],
    ['the same failure under other cuts', fails(offset(100, 0)), fails(offset(50, 0), offset(100, 0))],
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

test('a fault in every chunk is no change, though other cuts make the judge list other frames', () => {
  const frame = { opcode: 2, fin: true, payload: { hex: '00'.repeat(20) } };
  const testCase = { ...sampleCase(ID), script: { frames: [frame, frame] } };
  const cutInto = (size) => {
    const chunks = Array.from({ length: 20 / size }, (_, i) => {
      const record = { age: 1, flags: 2, offset: i * size, bytesleft: 20 - (i + 1) * size, len: size };
      return { is: 'chunk', size, crc: crc32(Buffer.alloc(size)), head: '', record };
    });
    const events = [{ is: 'write', to: 44 }, ...chunks, ...chunks, { is: 'shut' }, { is: 'end', code: 0 }];
    const trace = { transfers: [{ events, sent: [] }] };
    return { id: ID, ...judge(testCase, trace, '8.21.0'), trace };
  };
  const [small, large] = [cutInto(1), cutInto(20)];
  expect([small, large].map(({ violations }) => violations.at(-1).frame)).toEqual([0, 1]);
  expect(compareCase(testCase, small, large, OLD)).toBeUndefined();
  expect(compareCase(testCase, large, small, OLD)).toBeUndefined();
});

test('the code after a reset is a change only where no write can meet the reset first', () => {
  const { script, ...rest } = sampleCase(ID);
  const direction = (frames) =>
    compareCase({ ...rest, script: { frames, end: 'reset' } }, passed(ID), passed(ID, { trace: endingWith(56) }), OLD)
      ?.direction;
  expect(direction(script.frames)).toBeUndefined();
  expect(direction(script.frames.slice(0, 1))).toBe('changed');
});
