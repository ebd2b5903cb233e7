// Traces of format 2, written by hand: with waits, the client's frames in order, and where libcurl's reads ended.
import { describe, expect, it } from 'vitest';
import { FLAG } from '../model/trace/trace.ts';
import { binary, close, continuation, MORE, ping, text } from '../suites/frames.ts';
import { chunk } from '../testing/traces.ts';
import { judge } from './judge.ts';

const { TEXT, BINARY, CONT, CLOSE, PING } = FLAG;
const hex = (data) => Buffer.from(data).toString('hex');
const heard = (opcode, data, more) => ({
  is: 'heard',
  opcode,
  fin: true,
  mask: 0,
  lengthBits: 7,
  length: data.length,
  hex: hex(data),
  ...more,
});
const pong = (data) => heard(10, data);
const write = (to) => ({ is: 'write', to });
const waited = (until) => ({ is: 'wait', for: 'pong', until });
const send = (code = 0) => ({ is: 'send', code, action: 0 });
const ends = (code = 0, shut = {}) => [
  { is: 'shut', ...shut },
  { is: 'end', code },
];

function judged(version, script, events, { client = {}, readsKnown = true } = {}) {
  const testCase = { id: 't/t', about: '', script, client: { driver: 'multi', ...client } };
  return judge(testCase, { transfers: [{ events, sent: [], readsKnown }] }, version);
}

const broken = ({ violations = [] }) =>
  violations
    .filter(({ defect }) => !defect)
    .map(({ rule, frame }) => (frame === undefined ? rule : `${rule} ${frame}`));

describe('a server that waits', () => {
  const script = { frames: [ping('1'), ping('2')], steps: [3, 6].map((at) => ({ at, do: 'wait' })) };

  it('is content with a pong before each wait ends', () => {
    const events = [write(3), pong('1'), waited('frame'), write(6), pong('2'), waited('frame'), ...ends()];
    expect(judged('8.23.0', script, events)).toEqual({
      verdict: 'pass',
      unchecked: { 'result-code': 1 },
      placement: [[]],
    });
  });

  it.each(['idle', 'deadline'])('is owed each pong, though a later one comes (until %s)', (until) => {
    const late = [write(3), waited(until), write(6), pong('1'), pong('2'), waited('frame'), ...ends()];
    expect(broken(judged('8.23.0', script, late))).toEqual(['ping-is-answered 0']);
  });

  it('takes no earlier pong for the answer to an equal ping', () => {
    const events = [write(3), pong('1'), waited('frame'), write(6), waited('idle'), ...ends()];
    expect(broken(judged('8.23.0', { ...script, frames: [ping('1'), ping('1')] }, events))).toEqual([
      'ping-is-answered 1',
    ]);
  });

  it('counts the ping that went unanswered where it did not wait', () => {
    const { verdict, unchecked } = judged('8.23.0', { frames: script.frames }, [write(6), ...ends(), pong('2')]);
    expect([verdict, unchecked['pong-for-a-later-ping']]).toEqual(['pass', 1]);
  });

  it('is owed the pong of a ping that libcurl had dealt with before the CLOSE came', () => {
    const events = [write(3), { is: 'again' }, write(7), chunk(Buffer.from([3, 232]), CLOSE), ...ends(52)];
    const result = judged('8.20.0', { frames: [ping('1'), close()], cuts: [3] }, events, {
      client: { driver: 'recv' },
    });
    expect(broken(result)).toEqual(['ping-is-answered 0']);
  });

  it("is owed the application's message too", () => {
    const events = [
      write(3),
      chunk('a', TEXT),
      send(),
      { is: 'wait', for: 'text', until: 'idle' },
      ...ends(),
      heard(1, 'from the client'),
    ];
    const result = judged('8.23.0', { frames: [text('a')], steps: [{ at: 3, do: 'wait', for: 'text' }] }, events, {
      client: { sendAt: [0] },
    });
    expect(broken(result)).toEqual(['send-arrives']);
  });

  it.each([
    ['8.20.0', 'recv', { verdict: 'fail', outOfRange: ['idle-ping-gets-no-pong'] }],
    ['8.21.0', 'recv', { verdict: 'known', defects: ['idle-ping-gets-no-pong'] }],
    ['8.21.0', 'multi', { verdict: 'fail' }],
  ])('in vain on %s under %s', (version, driver, expected) => {
    const events = [write(3), waited('idle'), ...ends(driver === 'recv' ? 52 : 0)];
    expect(judged(version, { frames: [ping('1')] }, events, { client: { driver } })).toMatchObject(expected);
  });

  it('does not excuse a pong that a chunk should have let out', () => {
    const events = [write(6), chunk('a', TEXT), waited('idle'), ...ends(52)];
    expect(judged('8.21.0', { frames: [ping('1'), text('a')] }, events, { client: { driver: 'recv' } }).verdict).toBe(
      'fail',
    );
  });
});

describe('12 of the 13 bytes of a ping, and a pong of the last', () => {
  const events = (more) => [write(15), chunk('are you ther', PING, 0, 1, more), ...ends(), pong('e')];
  const script = { frames: [ping('are you there')] };

  it('fails where libcurl had read all of it', () => {
    expect(broken(judged('8.23.0', script, events()))).toEqual(['ping-whole-or-hidden 0', 'pong-echoes-ping 0']);
  });

  it('is the split ping where its read ended there', () => {
    expect(judged('8.23.0', script, events({ read: 14 }))).toMatchObject({
      defects: ['split-ping'],
      unchecked: { 'result-code': 1 },
    });
    expect(judged('8.23.0', script, events({ read: 14 })).unchecked['where-a-read-ended']).toBeUndefined();
  });

  it('is counted as unchecked where the trace cannot tell', () => {
    expect(judged('8.23.0', script, events(), { readsKnown: false })).toMatchObject({
      verdict: 'known',
      unchecked: { 'where-a-read-ended': 1 },
    });
  });
});

it('is owed the frames behind a ping once libcurl was idle at the reset', () => {
  const script = { frames: [ping('1'), text('x')], end: 'reset' };
  const after = (shut) =>
    judged('8.23.0', script, [write(6), pong('1'), ...ends(55, shut)], { client: { driver: 'callback' } });
  expect(broken(after({ idle: true }))).toEqual(['frames-arrive 1']);
  expect(after({})).toMatchObject({ verdict: 'pass', unchecked: { 'frames-behind-a-reset': 1 } });
});

it("fails a CLOSE that was sent before the server's", () => {
  const events = [write(3), chunk('a', TEXT), heard(8, ''), write(7), chunk(Buffer.from([3, 232]), CLOSE), ...ends()];
  expect(broken(judged('8.23.0', { frames: [text('a'), close()], cuts: [3] }, events))).toEqual(['sends-nothing-else']);
});

describe('after a spliced pong', () => {
  const script = { frames: [text('a'), ping('7 bytes'), ping('next'), text('b')] };
  const client = { sendAt: 'every', sendInHalves: true };
  const verdictWith = (code, ...frames) =>
    judged(
      '8.14.1',
      script,
      [
        write(21),
        chunk('a', TEXT),
        send(),
        chunk('b', TEXT),
        { ...send(code), action: 1 },
        ...ends(),
        heard(1, 'from the7 bytes'),
        ...frames,
      ],
      { client },
    );

  it('what the defect predicts is known, with nothing left unjudged', () => {
    const { verdict, defects, unjudged } = verdictWith(81, pong('next'));
    expect({ verdict, defects, unjudged }).toEqual({ verdict: 'known', defects: ['pong-inside-half-sent-frame'] });
  });

  it.each([
    ['a wrong pong', 81, pong('wrong')],
    ['a missing pong', 81],
    ['a frame too many', 81, pong('next'), heard(9, '')],
    ['another result of a send', 55, pong('next')],
  ])('%s fails', (_, code, ...frames) => expect(verdictWith(code, ...frames).verdict).toBe('fail'));
});

describe('a new fault that lands on a known defect is blamed for its own part:', () => {
  it('of the flags', () => {
    const events = [write(10), chunk('one', TEXT | 128), chunk('two', CONT), ...ends()];
    const result = judged('8.12.1', { frames: [text('one', MORE), continuation('two')] }, events);
    expect(broken(result)).toEqual(['only-listed-flags 0']);
  });

  it('of a merged chunk', () => {
    const merged = chunk('abX', BINARY, 0, 0, { record: { len: 2 } });
    const events = [write(7), chunk('a', TEXT, 0, 0, { answer: 'pause' }), { is: 'resume' }, merged, ...ends()];
    const result = judged('8.21.0', { frames: [text('a'), binary('bb')] }, events, { client: { pauseAt: [0] } });
    expect(broken(result)).toEqual(['payload-intact 0', 'pause-redelivers 0']);
  });
});

it('lists every failure, with its values', () => {
  const frames = Array.from({ length: 20 }, () => text('a'));
  const chunks = frames.map(() => chunk('a', TEXT, 0, 0, { record: { age: 3 } }));
  const { violations } = judged('8.23.0', { frames }, [write(60), ...chunks, ...ends()]);
  expect(violations.map(({ frame, values }) => [frame, values])).toEqual(
    frames.map((_, i) => [i, { expected: 0, observed: 3 }]),
  );
});

it('demands an error for a truncated frame of the write callback, and GOT_NOTHING of curl_ws_recv', () => {
  const broken = (driver, code) =>
    judged('8.23.0', { frames: [text('abc')], stopAt: 3 }, [write(3), chunk('a', TEXT, 0, 2), ...ends(code)], {
      client: { driver },
    }).violations?.map(({ rule }) => rule);
  expect([broken('multi', 0), broken('multi', 56)]).toEqual([['truncation-is-an-error'], undefined]);
  expect([broken('recv', 52), broken('recv', 56)]).toEqual([undefined, ['recv-reports-close']]);
});

describe('an upload that TLS ends with error 43 before the server has seen the socket full', () => {
  const steps = [
    { at: 0, do: 'stop-reading' },
    { at: 3, do: 'wait', for: 'back-pressure' },
    { at: 3, do: 'read-again' },
  ];
  const script = { frames: [text('a')], steps };
  const client = { tls: true, actions: [{ do: 'send', at: 'upload', payload: { size: 800_000 } }] };
  const after = (reads) => [
    { is: 'stop-reading' },
    ...Array(reads).fill({ is: 'upload', action: 0, size: 65_536 }),
    write(3),
    { is: 'end', code: 43 },
  ];

  it.each([
    ['8.22.0', 8, 'known'],
    ['8.22.0', 1, 'fail'],
    ['8.23.0', 8, 'fail'],
  ])('on %s, after %i reads, is %s', (version, reads, verdict) => {
    expect(judged(version, script, after(reads), { client, readsKnown: false }).verdict).toBe(verdict);
  });
});

it.each([
  [[TEXT, TEXT], []],
  [[TEXT, BINARY], [1]],
  [[BINARY, TEXT], [0]],
  [
    [BINARY, BINARY],
    [0, 1],
  ],
])('two transfers with the flags %j have violations in the transfers %j', (flags, wrong) => {
  const testCase = { id: 't/t', about: '', script: { frames: [text('a')] }, client: { driver: 'multi', parallel: 2 } };
  const transfers = flags.map((each) => ({ events: [write(3), chunk('a', each), ...ends()], sent: [] }));
  const { violations = [] } = judge(testCase, { transfers }, '8.23.0');
  expect(violations.map(({ transfer = 0 }) => transfer)).toEqual(wrong);
});
