// What the application sends, in traces written by hand.
import { crc32 } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { payloadBytes } from '../model/case/payload.ts';
import { CONT, part, say } from '../suites/actions.ts';
import { bytes, ping } from '../suites/frames.ts';
import { judge } from './judge.ts';

const heard = (opcode, data, more) => ({
  is: 'heard',
  opcode,
  fin: true,
  lengthBits: 7,
  length: data.length,
  hex: Buffer.from(data).toString('hex'),
  ...more,
});
const sent = (action, code = 0, more = {}) => ({ is: 'send', code, action, ...more });
const HALF_A_HEADER = { mask: null, hex: undefined, arrived: 0, headerBytes: 3 };
const IDLE = { is: 'wait', for: 'idle', until: 'idle' };

/** Each frame has a mask of its own, unless it says otherwise. */
function judged(actions, events, { version = '8.23.0', driver = 'recv' } = {}) {
  const all = [...events, IDLE, { is: 'shut' }, { is: 'end', code: driver === 'recv' ? 52 : 0 }];
  const masked = all.map((event, mask) => (event.is === 'heard' ? { mask, ...event } : event));
  const testCase = { id: 't/t', about: '', script: { frames: [] }, client: { driver, actions } };
  return judge(testCase, { transfers: [{ events: masked, sent: [] }] }, version);
}

const broken = (...args) => (judged(...args).violations ?? []).flatMap(({ rule, defect }) => (defect ? [] : rule));

describe('a fragmented message', () => {
  const actions = [say('text', 'one', CONT), say('text', 'two')];
  const calls = [sent(0), sent(1)];
  const [first, last] = [heard(1, 'one', { fin: false }), heard(0, 'two')];

  it('passes as it was sent', () => expect(judged(actions, [...calls, first, last]).verdict).toBe('pass'));

  it.each([
    ['a type on its last fragment', [first, heard(1, 'two')], 'frame-as-sent'],
    ['other bytes', [first, heard(0, 'twO')], 'frame-as-sent'],
    ['a lost fragment', [first], 'frame-as-sent'],
    ['a fragment twice', [first, last, last], 'sends-nothing-else'],
    ['the start of a header behind it', [first, last, heard(1, '', HALF_A_HEADER)], 'sends-nothing-else'],
    ['only the start of its last header', [first, heard(0, '', HALF_A_HEADER)], 'frame-as-sent'],
    ['no mask', [first, { ...last, mask: undefined }], 'client-frames-legal'],
    ['a reserved bit', [first, { ...last, rsv: 4 }], 'client-frames-legal'],
    ['a long encoding of its length', [first, { ...last, lengthBits: 16 }], 'client-frames-legal'],
  ])('fails with %s', (_, frames, rule) => expect(broken(actions, [...calls, ...frames])).toEqual([rule]));

  it('fails with FIN on its first fragment, which also leaves the second without a message', () => {
    expect(broken(actions, [...calls, heard(1, 'one'), last])).toEqual(['frame-as-sent', 'client-frames-legal']);
  });

  it('fails with a wrong count', () => {
    expect(broken(actions, [sent(0), sent(1, 0, { sent: 9 }), first, last])).toEqual(['sent-counts-payload']);
  });
});

it("tells the application's pong from an equal one of libcurl's by its place", () => {
  const script = { frames: [ping('a'), ping('b')] };
  const pongs = [heard(10, 'a', { mask: 0 }), heard(10, 'b', { mask: 1 }), sent(0), heard(10, 'a', { mask: 2 })];
  const events = [{ is: 'write', to: 6 }, ...pongs, { is: 'shut' }, { is: 'end', code: 52 }];
  const testCase = { id: 't/t', about: '', script, client: { driver: 'recv', actions: [say('pong', 'a')] } };
  expect(judge(testCase, { transfers: [{ events, sent: [] }] }, '8.23.0').verdict).toBe('pass');
});

it.each([
  ['pass', []],
  ['fail', [IDLE]],
])('gives a %s to an uploaded frame that the end cuts short, by whether the server had waited', (verdict, waits) => {
  const events = [{ is: 'upload', action: 0, size: 3 }, { is: 'upload', size: 0 }, ...waits, { is: 'shut' }];
  const last = [{ is: 'end', code: 0 }, heard(2, 'on', { length: 3, arrived: 2, mask: 0 })];
  const client = { driver: 'callback', actions: [say('binary', 'one', { at: 'upload', type: undefined })] };
  const trace = { transfers: [{ events: [...events, ...last], sent: [] }] };
  expect(judge({ id: 't/t', about: '', script: { frames: [] }, client }, trace, '8.23.0').verdict).toBe(verdict);
});

it('fails two messages that change places', () => {
  const events = [sent(0), sent(1), heard(1, 'b'), heard(1, 'a')];
  expect(judged([say('text', 'a'), say('text', 'b')], events).violations).toMatchObject([
    { rule: 'frame-as-sent', observed: 'TEXT "b", behind a frame that was sent after it' },
  ]);
});

it('holds a long frame to its checksum, and an unfinished one to its header', () => {
  const long = (seed) => ({
    ...heard(2, ''),
    hex: undefined,
    lengthBits: 16,
    length: 300,
    crc: crc32(payloadBytes(bytes(300, seed))),
  });
  expect([1, 2].map((seed) => broken([say('binary', bytes(300, 1))], [sent(0), long(seed)]))).toEqual([
    [],
    ['frame-as-sent'],
  ]);
  const begun = (length) => heard(2, 'start', { length, lengthBits: 64, arrived: 5 });
  const actions = [part('binary', 'start', 2 ** 32 + 5)];
  expect([2 ** 32 + 5, 2 ** 33 + 5].map((length) => broken(actions, [sent(0), begun(length)]))).toEqual([
    [],
    ['frame-as-sent'],
  ]);
});

describe('a forbidden call', () => {
  const actions = [say('ping', 'p', CONT), say('text', 'after')];

  it('may fail, or be mended', () => {
    expect(judged(actions, [sent(0, 43), sent(1), heard(1, 'after')])).toMatchObject({
      verdict: 'pass',
      unchecked: { 'forbidden-call': 1 },
    });
    expect(broken(actions, [sent(0), sent(1), heard(9, 'p'), heard(1, 'after')])).toEqual([]);
  });

  it('may put no illegal frame on the wire, and lose no later send', () => {
    expect(broken(actions, [sent(0), sent(1), heard(9, 'p', { fin: false }), heard(1, 'after')])).toEqual([
      'client-frames-legal',
    ]);
    expect(broken(actions, [sent(0, 43), sent(1)])).toEqual(['frame-as-sent']);
  });
});

describe('masks', () => {
  const withMasks = (masks, version) =>
    judged(
      masks.map(() => say('text', 'a')),
      masks.flatMap((mask, action) => [sent(action), heard(1, 'a', { mask })]),
      { version },
    );
  const distinct = (count) => Array.from({ length: count }, (_, mask) => mask);

  it('may repeat as rarely as chance lets them', () => {
    expect(
      [
        [0, 0],
        [0, 1, 0],
        [...distinct(197), 0, 1, 2],
      ].map((masks) => withMasks(masks).verdict),
    ).toEqual(['pass', 'pass', 'pass']);
  });

  it('fail when they repeat more often', () => {
    expect(
      [
        [0, 0, 0],
        [0, 1, 0, 1],
        [...distinct(196), 0, 1, 2, 3],
      ].map((masks) => withMasks(masks).verdict),
    ).toEqual(['fail', 'fail', 'fail']);
  });

  it('are a known defect of 8.14.1 only if they are all the same', () => {
    expect(withMasks([0, 0, 0], '8.14.1')).toMatchObject({ verdict: 'known', defects: ['one-mask-per-connection'] });
    expect(withMasks([0, 1, 0, 1], '8.14.1').verdict).toBe('fail');
  });
});

it('lets a send be short outside a callback, but not block', () => {
  const events = (more) => [{ is: 'push-back', action: 0 }, sent(0, 0, more), heard(1, 'a')];
  expect([{}, { blocked: true }].map((more) => broken([say('text', 'a')], events(more)))).toEqual([
    [],
    ['send-never-blocks'],
  ]);
});

it('fails OK from a handle that has no connection', () => {
  const actions = [say('text', 'a', { at: 'before' })];
  expect([55, 0].map((code) => broken(actions, [sent(0, code)]))).toEqual([[], ['needs-a-connection']]);
});

describe('an upload', () => {
  const start = { do: 'start-frame', at: 'upload', type: 'text', fragsize: 2 };
  const read = (text) => ({ do: 'send', at: 'upload', payload: { text } });
  const started = (action, code = 0) => ({ is: 'start-frame', action, code });
  const gave = (action) => ({ is: 'upload', action, size: 1 });
  const OVER = { is: 'upload', size: 0 };
  const brokenBy = (actions, events) => broken(actions, events, { driver: 'multi' });

  it('is one BINARY frame a read', () => {
    const actions = [read('a'), read('b')];
    expect(brokenBy(actions, [gave(0), gave(1), OVER, heard(2, 'a'), heard(2, 'b')])).toEqual([]);
    expect(brokenBy(actions, [gave(0), gave(1), OVER, heard(2, 'ab')])).toEqual([
      'upload-is-framed',
      'upload-is-framed',
    ]);
  });

  it('must go on until it is over', () => {
    expect(brokenBy([read('a'), read('b')], [gave(0), heard(2, 'a')])).toEqual(['upload-goes-on']);
  });

  it('must not go on while it is paused', () => {
    const actions = [{ do: 'pause', at: 'upload' }, read('a')];
    expect(brokenBy(actions, [{ is: 'pause-upload' }, gave(1), heard(2, 'a')])).toEqual(['pause-holds-back']);
  });

  it('cannot start a frame inside another', () => {
    const actions = [start, read('a'), start, read('b')];
    const events = (code) => [started(0), gave(1), started(2, code), gave(3), OVER, heard(1, 'ab')];
    expect([55, 0].map((code) => brokenBy(actions, events(code)))).toEqual([[], ['start-frame-refuses']]);
  });
});
