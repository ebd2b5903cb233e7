import { describe, expect, test } from 'vitest';
import { programCases } from '../../api/list.ts';
import { checksum } from '../../model/case/checksum.ts';
import { wireOf } from '../../model/case/wire.ts';
import { MISTAKES } from '../../model/program/mistakes.ts';
import { mistakesIn } from '../../reports/program-findings.ts';
import { lacks } from '../../testing/needs.ts';
import { idsWith, mistakenClient, only, runOn } from '../../testing/programs.ts';
import { DEFECTS } from '../defects/index.ts';
import { judge } from '../judge.ts';

describe('a trace', () => {
  const cases = programCases();
  const message = (type) => (content) => {
    const bytes = Buffer.from(content);
    return { is: 'message', type, size: bytes.length, crc: checksum([bytes]), head: bytes.toString('hex', 0, 24) };
  };
  const [text, binary] = [message('text'), message('binary')];
  const [SHUT, END, ERROR] = [{ is: 'shut' }, { is: 'finish', error: null }, { is: 'finish', error: 'no' }];
  const heard = (opcode, hex, more) => ({
    is: 'heard',
    opcode,
    fin: true,
    mask: 0,
    lengthBits: 7,
    length: hex.length / 2,
    hex,
    ...more,
  });

  function judged(script, events, { version = '8.23.0', defects = DEFECTS, death, ...program } = {}) {
    const testCase = cases.find(({ id }) => id === `${script}/program`);
    const all = [{ is: 'write', to: wireOf(testCase.script).length }, ...events];
    return judge(testCase, { transfers: [{ events: all, sent: [] }], program, death }, version, defects);
  }
  const outcome = (...args) => {
    const { verdict, violations = [] } = judged(...args);
    return [verdict, ...violations.map(({ rule, defect }) => defect ?? rule)].join(' ');
  };
  const WAITED = { is: 'wait', for: 'pong', until: 'idle' };
  const CLOSED = { is: 'closed', code: 1000, hex: '627965' };
  const GREETED = [text('received'), END];
  const CRASH = { kind: 'crash', detail: 'the program died of SIGSEGV' };
  const AT_EXIT = { ...CRASH, afterCase: true };
  const NUL = '626500666f7265';

  test.each([
    ['pass', 'single/text', [text('Hello'), SHUT, ERROR]],
    ['fail messages-arrive', 'single/text', [text('Hello'), text('Hello'), SHUT, END]],
    ['fail messages-arrive', 'single/text', [text('Hellp'), SHUT, END]],
    ['fail stays-connected', 'single/text', [text('Hello'), END]],
    ['fail message-without-delay', 'single/text', [{ is: 'overdue', what: 'message' }, SHUT, text('Hello'), END]],
    ['pass', 'single/text', [ERROR], { maxMessage: 4 }],
    ['fail messages-arrive', 'single/text', [ERROR], { maxMessage: 5 }],
    ['pass', 'utf8/text-overlong', [ERROR]],
    ['pass', 'utf8/text-overlong', [text('\ufffd\ufffd'), text('next'), SHUT, END]],
    ['fail messages-arrive', 'utf8/text-overlong', [text([0xc0, 0xaf]), binary('next'), SHUT, END]],
    ['fail close-is-no-error', 'single/close', [ERROR]],
    ['pass', 'single/close', [CLOSED, END], { reportsClose: true }],
    ['fail close-is-reported', 'single/close', [{ ...CLOSED, code: 59395 }, END], { reportsClose: true }],
    ['fail close-is-reported', 'single/close', [END], { reportsClose: true }],
    ['pass', 'closing/then-text', [text('too late'), SHUT, END]],
    ['fail reserved-bits-rejected', 'violations/rsv-4', [SHUT, END]],
    ['known reserved-bits-accepted', 'violations/rsv-4', [SHUT, END], { version: '8.11.1' }],
    ['known idle-ping-gets-no-pong', 'keepalive/lone-ping', [WAITED, SHUT, END]],
    ['fail ping-is-answered', 'keepalive/lone-ping', [WAITED, SHUT, END], { drivers: ['multi'] }],
    ['fail ping-is-answered', 'keepalive/lone-ping', [WAITED, SHUT, END], { version: '8.20.0' }],
    ['fail pong-echoes-ping', 'keepalive/lone-ping', [heard(10, '6174'), WAITED, SHUT, END]],
    ['fail ping-is-answered', 'keepalive/lone-ping', [WAITED, SHUT, END], { ownPongs: true }],
    ['known split-ping', 'splits/ping-in-payload', [END]],
    ['fail messages-arrive', 'splits/ping-in-payload', [END], { ownPongs: true }],
    ['known split-ping', 'splits/ping-in-payload', [END], { ownPongs: true, version: '8.13.0' }],
    ['fail program-survives', 'splits/ping-in-payload', [], { death: CRASH }],
    ['known long-control-accepted', 'violations/pong-126', [], { death: CRASH, version: '8.14.0' }],
    ['fail program-survives', 'violations/pong-126', [SHUT, ERROR], { death: AT_EXIT, version: '8.14.0' }],
    ['known cont-means-opcode', 'fragments/text-in-three', [text('one'), SHUT, END], { version: '8.12.1' }],
    ['fail messages-arrive', 'fragments/text-in-three', [text('one'), SHUT, END], { version: '8.13.0' }],
    ['fail messages-arrive', 'endings/closed-in-message', [text('wh'), SHUT, END], { version: '8.12.1' }],
    ['pass', 'applications/send-nul', [heard(1, '6265', { fin: false }), heard(0, '00666f7265'), ...GREETED]],
    ['fail messages-are-sent', 'applications/send-nul', [heard(2, NUL), ...GREETED]],
    ['fail messages-are-sent', 'applications/send-nul', [heard(1, NUL), heard(1, NUL), ...GREETED]],
    ['fail messages-are-sent', 'applications/send-nul', GREETED],
    ['fail frames-are-legal', 'applications/send-nul', [heard(1, NUL, { mask: undefined }), ...GREETED]],
  ])('%# is %s in %s', (expected, script, events, declared) => {
    expect(outcome(script, events, declared)).toBe(expected);
  });

  test('counts what a defect leaves unpredictable, and what a program may decide', () => {
    const spoiled = judged('fragments/text-in-three', [text('one'), SHUT, END], { version: '8.12.1' });
    expect(spoiled.unchecked['behind-a-defect']).toBeGreaterThanOrEqual(3);
    expect(judged('utf8/text-overlong', [ERROR]).unchecked).toEqual({ 'invalid-utf8': 2 });
  });

  test('names no mistake with curl_ws_recv in a program that does not call it', () => {
    const late = [{ is: 'overdue', what: 'message' }, SHUT, text('Hello'), END];
    const mistakesBy = (driver) => judged('single/text', late, { drivers: [driver] }).mistakes;
    expect([mistakesBy('recv'), mistakesBy('multi')]).toEqual([['waits-too-early'], undefined]);
    const again = [{ is: 'finish', error: 'try again' }];
    const afterAgain = (driver) => judged('single/text', again, { drivers: [driver] }).mistakes;
    expect([afterAgain('recv'), afterAgain('multi')]).toEqual([['again-as-error'], undefined]);
  });

  test('names no lookalike beside a mistake that explains nearly all, but does name a mistake of another kind', () => {
    const failures = (count, ...mistakes) => Array(count).fill({ id: 'a/b', verdict: 'fail', mistakes });
    const named = (count) =>
      mistakesIn([
        ...failures(count, 'chunk-as-message'),
        ...failures(1, 'pieces-lost'),
        ...failures(1, 'short-send'),
      ]).map(({ id }) => id);
    expect(named(20)).toEqual(['chunk-as-message', 'short-send']);
    expect(named(2)).toEqual(['chunk-as-message', 'pieces-lost', 'short-send']);
  });

  test('charges a corrupt large send to a release that is known for it', () => {
    const slow = (version) => outcome('applications/send-to-slow-reader', GREETED, { version });
    expect(slow('8.11.1')).toBe('known repeated-send-corrupts');
    expect(slow('8.12.0')).toMatch(/^fail messages-are-sent/);
    expect(outcome('applications/send-nul', GREETED, { version: '8.11.1' })).toBe('fail messages-are-sent');
  });
});

describe.skipIf(lacks('python3'))('a program over a real libcurl', () => {
  test.each([
    ['8.23.0', 'recv', 'idle-ping-gets-no-pong'],
    ['8.14.0', 'callback', 'control-frame-breaks-message'],
    ['8.12.1', 'recv', 'cont-means-opcode'],
  ])('that is correct exits 0 on %s by %s, with %s named', async (version, driver, defect) => {
    const { status, stdout, libraries } = await runOn([await mistakenClient(version, '', driver)]);
    expect([status, idsWith(libraries[0], 'fail', 'error')]).toEqual([0, []]);
    expect(stdout).toContain(`libcurl's defect ${defect}. Workaround: `);
  });

  const PINGS = only('*ping*', 'keepalive');
  test.concurrent.each([
    ['8.14.0', 'callback'],
    ['8.23.0', 'recv'],
  ])('that answers pings itself on %s by %s fails only if it does that wrongly', async (version, driver) => {
    const right = await runOn([await mistakenClient(version, 'own-pongs', driver), ...PINGS]);
    const wrong = await runOn([await mistakenClient(version, 'own-pong-wrong', driver), ...only('splits/ping-in-*')]);
    expect([right.status, wrong.status]).toEqual([0, 1]);
    expect(right.stdout + wrong.stdout).not.toMatch(/NOAUTOPONG|split-ping|idle-ping/);
  });

  test('is told of no workaround that its libcurl is too old for', async () => {
    const { status, stdout } = await runOn([await mistakenClient('8.12.1', 'own-pongs'), ...only('splits/ping-in-*')]);
    expect([status, stdout]).toEqual([0, expect.stringContaining('split-ping. It has no workaround before 8.14.0.')]);
  });

  const USUAL = ['single', 'empty', 'fragments', 'splits/text*', 'endings', 'violations/rsv*'];
  /** For a mistake that makes the server wait, or that few cases show. */
  const CASES = {
    'empty-ignored': ['empty/among-others'],
    'waits-too-early': ['applications/equal-messages'],
    'end-ignored': ['single/text'],
    'pong-not-sent': ['keepalive/before-text'],
    'own-pong-wrong': ['splits/ping-in-payload'],
    'short-send': ['applications/send-to-slow-reader'],
    'empty-not-sent': ['applications/send-empty'],
    'cut-character': ['applications/character*', 'utf8'],
    'close-in-pieces': ['applications/cut-close'],
  };
  test.concurrent.each(Object.keys(MISTAKES))('has the mistake %s named, and no other', async (mistake) => {
    const globs = CASES[mistake] ?? USUAL;
    const { status, stdout, libraries } = await runOn([await mistakenClient('8.23.0', mistake), ...only(...globs)]);
    expect([status, mistakesIn(libraries[0].results).map(({ id }) => id)]).toEqual([1, [mistake]]);
    const [above, below, ...again] = stdout.split(MISTAKES[mistake]);
    expect([above.includes('FAIL'), below.includes('FAIL'), again]).toEqual([false, true, []]);
  });
});
