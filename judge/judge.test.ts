import { describe, expect, it } from 'vitest';
import { FLAG } from '../model/trace/trace.ts';
import { binary, close, closeWithBody, continuation, frame, MORE, ping, text } from '../suites/frames.ts';
import { chunk, pongOf, traceOf } from '../testing/traces.ts';
import { judge } from './judge.ts';
import { skipReason } from './skip.ts';

const { TEXT, BINARY, CONT, CLOSE, PING } = FLAG;
const PAUSE = { answer: 'pause' };
const CLOSE_FRAME = { type: 'close', hex: '' };
const RESUME = { is: 'resume' };

/** The verdict, then the rules that no defect explains, or else the defects. */
function outcome(version, frames, events, { code = 0, sent = [], script: more = {}, client = {} } = {}) {
  const script = { frames, ...more };
  const testCase = { id: 't/t', about: '', script, client: { driver: 'multi', ...client } };
  const { verdict, violations = [], defects = [] } = judge(testCase, traceOf(script, events, code, sent), version);
  const broken = [...new Set(violations.filter(({ defect }) => !defect).map(({ rule }) => rule))];
  return [verdict, ...(verdict === 'fail' ? broken : defects)].join(' ');
}

describe('chunks', () => {
  it.each([
    ['whole', [chunk('Hello', TEXT)]],
    ['in two', [chunk('He', TEXT, 0, 3), chunk('llo', TEXT, 2, 0)]],
    ['after one of no bytes', [chunk('', TEXT, 0, 5), chunk('Hello', TEXT)]],
  ])('may come %s', (_, events) => expect(outcome('8.23.0', [text('Hello')], events)).toBe('pass'));

  it('are judged past a violation, so that one fault hides no other', () => {
    const events = [chunk('a', BINARY), chunk('c', TEXT, 1), chunk('X', TEXT)];
    expect(outcome('8.23.0', [text('a'), text('b'), text('c'), text('d')], events)).toBe(
      'fail type-names-frame frames-arrive offset-in-frame payload-intact',
    );
  });

  it('may not come twice, or merged', () => {
    const frames = [text('a'), text('b')];
    expect(outcome('8.23.0', frames, [chunk('a', TEXT), chunk('a', TEXT), chunk('b', TEXT)])).toBe(
      'fail frames-arrive',
    );
    expect(outcome('8.23.0', frames, [chunk('ab', TEXT)])).toBe('fail one-frame-per-chunk');
  });

  it('say which field is wrong, where, and what was expected', () => {
    const script = { frames: [text('a'), binary('b', { declared: '9223372036854775807' })] };
    const trace = traceOf(script, [chunk('a', TEXT), chunk('b', BINARY, 0, '9223372036854775807')], { code: 56 });
    expect(judge({ script, client: { driver: 'multi' } }, trace, '8.23.0').violations).toEqual([
      {
        rule: 'bytesleft-in-frame',
        field: 'bytesleft',
        expected: '9223372036854775806',
        observed: '9223372036854775807',
        values: { expected: '9223372036854775806', observed: '9223372036854775807' },
        event: 2,
        frame: 1,
      },
    ]);
  });
});

describe('a known defect', () => {
  const message = [text('one', MORE), continuation('two')];
  const old = [chunk('one', TEXT), chunk('two', CONT)];

  it.each([
    ['8.12.1', 'known cont-means-opcode'],
    ['8.13.0-DEV', 'known cont-means-opcode'],
    ['8.13.0', 'fail cont-means-more type-on-every-fragment cont-only-with-data'],
  ])('on %s is %s', (version, expected) => expect(outcome(version, message, old)).toBe(expected));

  it('need not show: correct behaviour passes on any release', () => {
    expect(outcome('8.12.1', message, [chunk('one', TEXT | CONT), chunk('two', TEXT)])).toBe('pass');
  });

  it('excuses no other value, not even of a field that the release had not promised', () => {
    expect(outcome('8.11.1', message, [old[0], chunk('two', CONT, 0, 0, { record: { len: 9 } })])).toBe(
      'fail len-is-chunk-size',
    );
    expect(outcome('8.11.1', message, [chunk('one', BINARY), old[1]])).toBe('fail type-names-frame');
  });

  it('is unpromised while it breaks only later rules', () => {
    const events = [chunk('a', TEXT, 0, 0, PAUSE), RESUME, chunk('abb', TEXT, 0, 0, { record: { len: 2 } })];
    const zeroLen = [chunk('a', TEXT, 0, 0, { record: { len: 0 } })];
    expect(outcome('8.0.1', [text('a')], zeroLen)).toBe('unpromised callback-len-is-zero');
    const pausing = { client: { pauseAt: [0] } };
    expect(outcome('8.11.1', [text('a'), text('bb')], events, pausing)).toBe('known pause-merges-frames');
    expect(outcome('8.22.0', [text('a'), text('bb')], events, pausing)).toBe(
      'fail len-is-chunk-size one-frame-per-chunk',
    );
  });

  it('composes with others', () => {
    const frames = [text('one', MORE), ping('abcd'), continuation('two', { fin: false, rsv: 4 }), continuation('')];
    const events = [chunk('one', TEXT), chunk('a', PING, 0, 3), chunk('two', CONT)];
    expect(outcome('8.11.1', frames, events, { sent: [pongOf('bcd')], script: { cuts: [8] } })).toBe(
      'known cont-means-opcode empty-frames-dropped reserved-bits-accepted split-ping',
    );
  });

  it('holds for a release newer than any we know only while it is unfixed', () => {
    const script = { cuts: [3] };
    const split = [chunk('a', PING, 0, 3), chunk('x', TEXT)];
    expect(outcome('9.1.0', [ping('abcd'), text('x')], split, { sent: [pongOf('bcd')], script })).toBe(
      'known split-ping',
    );
    expect(outcome('9.1.0', [ping('abcd'), text('x')], split, { sent: [pongOf('cd')], script })).toBe(
      'fail pong-echoes-ping',
    );
    expect(outcome('9.1.0', [text()], [])).toBe('fail frames-arrive');
  });

  it('is told from its twin when pings start alike', () => {
    const frames = [ping('ab1'), ping('ab2'), text('x')];
    const sent = [pongOf('ab1'), pongOf('2')];
    expect(
      outcome('8.23.0', frames, [chunk('ab', PING, 0, 1), chunk('x', TEXT)], { sent, script: { cuts: [9] } }),
    ).toBe('known split-ping');
  });

  it('is found in a merged chunk that ends with the head of a ping, when the next frame starts like that ping', () => {
    const frames = [text('a'), ping('Bcde'), text('Bx')];
    const merged = chunk('aB', PING, 0, 3, { record: { len: 1 } });
    const events = [chunk('a', TEXT, 0, 0, PAUSE), RESUME, merged, chunk('Bx', TEXT)];
    const setting = { sent: [pongOf('cde')], script: { cuts: [6] }, client: { pauseAt: [0] } };
    expect(outcome('8.20.0', frames, events, setting)).toBe('known pause-merges-frames split-ping');
  });

  it('is told from a redelivery when empty frames look alike', () => {
    const frames = [text('', MORE), continuation('', MORE), continuation('')];
    const events = [chunk('', TEXT | CONT, 0, 0, PAUSE), RESUME, chunk('', TEXT | CONT), chunk('', TEXT)];
    expect(outcome('8.23.0', frames, events)).toBe('known pause-loses-empty-frame');
  });

  it('leaves only the rest unjudged where that is unpredictable', () => {
    const frames = [text('a'), binary('bad', { declared: '9223372036854775808' })];
    const garbage = chunk('garbage', BINARY, 0, -7);
    expect(outcome('8.5.0', frames, [chunk('a', TEXT), garbage])).toBe(
      'known cut-off-frame-ends-ok top-bit-length-overreads',
    );
    expect(outcome('8.5.0', frames, [chunk('a', BINARY), garbage])).toBe('fail type-names-frame');
  });
});

describe('what the documents leave open passes:', () => {
  const pings = [ping('1'), ping('2'), text('x')];
  it.each([
    ['any error for a violation', [frame(3)], [], { code: 8 }],
    [
      'an error after a truncated frame',
      [text('Hello')],
      [chunk('He', TEXT, 0, 3)],
      { code: 56, script: { stopAt: 4 } },
    ],
    ['an error at half of an illegal header', [continuation()], [], { code: 56, script: { stopAt: 1 } }],
    [
      'an answered ping shown whole',
      pings,
      [chunk('1', PING), chunk('2', PING), chunk('x', TEXT)],
      { sent: [pongOf('1'), pongOf('2')] },
    ],
    ['one pong for several pings', pings, [chunk('x', TEXT)], { sent: [pongOf('2')] }],
    [
      'no pong for a ping that came with a CLOSE',
      [ping('1'), text('x'), closeWithBody()],
      [chunk('x', TEXT), chunk('', CLOSE)],
      {},
    ],
    [
      'all that arrived of a truncated ping',
      [ping('abcde')],
      [chunk('abc', PING, 0, 2)],
      { code: 56, script: { stopAt: 5 } },
    ],
    [
      'nothing of a truncated frame that would fit in a chunk',
      [text('Hello')],
      [],
      { code: 56, script: { stopAt: 4 } },
    ],
    ['a CLOSE in answer to one', [closeWithBody()], [chunk('', CLOSE)], { sent: [CLOSE_FRAME] }],
    ['a CLOSE that fails the connection', [frame(3)], [], { code: 56, sent: [CLOSE_FRAME] }],
    ['no bytes at all in raw mode', [], [], { code: 52, client: { raw: true } }],
    [
      'an HTTP body that is longer than buflen',
      [text('a')],
      [chunk(Buffer.from('810161', 'hex'), null)],
      { script: { response: 'plain-http' }, client: { driver: 'recv', recvBuffer: 2 } },
    ],
    [
      'a pong that may have met a reset, where libcurl was not seen idle',
      [ping('1'), text('x'), text('y')],
      [chunk('x', TEXT)],
      { code: 55, script: { end: 'reset' }, client: { driver: 'callback' } },
    ],
    ['frames after a close withheld', [close(), text('x')], [chunk(Buffer.from([3, 232]), CLOSE)], {}],
    ['a close of one byte rejected', [closeWithBody('x')], [], { code: 56 }],
    ['a length in a long encoding rejected', [text('x', { lengthBits: 16 })], [], { code: 56 }],
  ])('%s', (_, frames, events, options) => expect(outcome('8.23.0', frames, events, options)).toBe('pass'));
});

describe('what they do not fails:', () => {
  const pings = [ping('1'), ping('2'), text('x')];
  const recv = { driver: 'recv' };
  it.each([
    ['reserved-opcode-rejected', [frame(3)], [], {}],
    ['reserved-opcode-rejected', [frame(3)], [], { code: 52, client: recv }],
    ['ping-is-answered', pings, [chunk('x', TEXT)], { sent: [pongOf('1')] }],
    ['ping-is-answered', [ping('1')], [], {}],
    ['sends-nothing-else', [text('x')], [chunk('x', TEXT)], { sent: [CLOSE_FRAME] }],
    ['sends-nothing-else', [closeWithBody()], [chunk('', CLOSE)], { sent: [CLOSE_FRAME, CLOSE_FRAME] }],
    ['frames-arrive', [binary(30, { declared: 2 ** 30 })], [], {}],
    ['frames-arrive', [text('Hello')], [], { code: 52, client: recv, script: { stopAt: 4 } }],
    ['frames-arrive payload-intact', [text('Hello')], [chunk('H', TEXT, 0, 4)], { script: { stopAt: 4 } }],
    ['frames-arrive', [ping('1'), text('x')], [], { code: 55, script: { end: 'reset' } }],
    [
      'send-arrives',
      [text('x')],
      [chunk('x', TEXT), { is: 'send', code: 55 }],
      { code: 56, client: { sendAt: [0] }, script: { end: 'reset' } },
    ],
    ['sends-nothing-else', pings, [chunk('x', TEXT)], { sent: [pongOf('2'), pongOf('1')] }],
    ['recv-again-when-empty', [text('x')], [{ is: 'again' }, chunk('x', TEXT)], { code: 52, client: recv }],
    ['recv-reports-close', [text('x')], [chunk('x', TEXT)], { code: 56, client: recv }],
    ['wrong-count-aborts', [text('x')], [chunk('x', TEXT, 0, 0, { answer: 'fail' })], {}],
    ['pause-redelivers', [text('x')], [chunk('x', TEXT, 0, 0, PAUSE), RESUME], {}],
    ['null-without-frames', [text('x')], [chunk(Buffer.from([0x81, 1, 0x78]), TEXT)], { client: { raw: true } }],
  ])('%s', (rule, frames, events, options) => expect(outcome('8.23.0', frames, events, options)).toBe(`fail ${rule}`));

  it.each(['crash', 'hang', 'flood'])('a %s', (kind) => {
    const trace = { transfers: [], death: { kind, detail: '' } };
    expect(judge({ script: { frames: [] }, client: recv }, trace, '8.8.0').verdict).toBe('fail');
  });
});

it.each([
  [{}, '8.23.0', [], 'no WebSocket support'],
  [{ tls: true }, '8.23.0', ['ws'], 'no wss'],
  [{ noAutoPong: true }, '8.13.0', ['ws'], 'new in 8.14.0'],
  [{ noAutoPong: true }, '8.14.0-DEV', ['ws'], 'new in 8.14.0'],
  [{ noAutoPong: true }, '8.14.0', ['ws'], 'runs'],
  [{ driver: 'recv', handle: 'reused' }, '8.11.1', ['ws'], 'new in 8.12.0'],
])('a client with %o on %s with %o: %s', (client, version, protocols, why) => {
  expect(skipReason({ client: { driver: 'multi', ...client } }, { version, protocols }) ?? 'runs').toContain(why);
});
