// Behind a corrupt frame the server reads masks as headers. No verdict may depend on what those happen to say.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { frameReader } from '../../../servers/client-frames.ts';
import { catalogue } from '../../../suites/catalogue.ts';
import { judge } from '../../judge.ts';

const BYTES = Array.from({ length: 256 }, (_, byte) => byte);
const END = [{ is: 'shut' }, { is: 'end', code: 52 }];

const frame = (opcode, text, mask) =>
  Buffer.from([
    0x80 | opcode,
    0x80 | text.length,
    ...mask,
    ...Buffer.from(text).map((byte, at) => byte ^ mask[at % 4]),
  ]);

function heardIn(...pieces) {
  const heard = [];
  const reader = frameReader((each) => heard.push(each));
  reader.write(Buffer.concat(pieces));
  reader.end();
  return heard;
}

describe.each([[[]], [['after']], [['']]])('on 8.10.0, a send that had to wait, with %j after it', (later) => {
  const actions = ['0123456x', ...later].map((text) => ({ do: 'send', at: 'open', type: 'text', payload: { text } }));
  const testCase = { id: 'a/b', about: '', script: { frames: [] }, client: { driver: 'recv', actions } };
  const sends = [{ is: 'push-back', action: 0 }, ...actions.map((_, action) => ({ is: 'send', code: 0, action }))];
  function verdictOf(mask, ...pieces) {
    const heard = heardIn(...pieces, ...later.map((text) => frame(1, text, mask)));
    return judge(testCase, { transfers: [{ events: [...sends, ...heard, ...END], sent: [] }] }, '8.10.0');
  }

  test.each([
    ['a byte', 9, 0],
    ['its last byte', 13, 0],
    ['its last byte, for which the next one stands in', 13, 0x81 ^ 'x'.charCodeAt(0)],
  ])('is known under any mask if it lacks %s', (_, lost, last) => {
    const isKnown = (first) => {
      const mask = [first, 1, 2, last];
      const short = frame(1, '0123456x', mask).filter((_byte, at) => at !== lost);
      const { verdict, defects } = verdictOf(mask, short, frame(1, 'x', mask));
      return verdict === 'known' && defects.includes('repeated-send-corrupts');
    };
    expect(BYTES.filter((first) => !isKnown(first))).toEqual([]);
  });

  test('fails if it has a wrong byte and lacks none', () => {
    const mask = [1, 2, 3, 4];
    expect(verdictOf(mask, frame(1, '0123456y', mask)).verdict).toBe('fail');
  });
});

test.each([
  ['known', 55],
  ['fail', 0],
])('on 8.10.1 an event loop that spins is %s after a send under TLS that waited and returned %i', (verdict, code) => {
  const actions = [{ do: 'send', at: [0], type: 'text', payload: { text: 'x' }, outside: true }];
  const testCase = { id: 'a/b', about: '', script: { frames: [] }, client: { driver: 'socket', tls: true, actions } };
  const events = [{ is: 'push-back', action: 0 }, { is: 'send', code, action: 0 }, { is: 'spin' }];
  const heard = code ? [] : heardIn(frame(1, 'x', [1, 2, 3, 4]));
  const trace = { transfers: [{ events: [...events, ...heard, { is: 'shut' }, { is: 'end', code: 0 }], sent: [] }] };
  expect(judge(testCase, trace, '8.10.1').verdict).toBe(verdict);
});

describe('on 8.22.0, a raw send that had to wait', () => {
  const mask = [1, 2, 3, 4];
  const own = frame(1, '0123456789', mask);
  const spliced = [own.subarray(0, 8), frame(10, '', [5, 6, 7, 8]), own.subarray(8)];

  test.each([
    ['known', 'a pong inside it after a ping', 9, spliced],
    ['fail', 'a pong inside it though no ping came', 10, spliced],
    ['fail', 'a wrong byte after a ping', 9, [frame(1, '012345678x', mask)]],
  ])('is %s with %s', (verdict, _, opcode, pieces) => {
    const actions = [{ do: 'send', at: 'open', type: 'text', payload: { text: '0123456789' } }];
    const script = { frames: [{ opcode, fin: true, payload: { text: '' } }] };
    const testCase = { id: 'a/b', about: '', script, client: { driver: 'recv', raw: true, actions } };
    const record = { age: 0, flags: opcode === 9 ? 16 : 64, offset: 0, bytesleft: 0, len: 0 };
    const events = [
      { is: 'push-back', action: 0 },
      { is: 'write', to: 2 },
      { is: 'chunk', size: 0, crc: 0, head: '', record },
      { is: 'send', code: 0, action: 0 },
      ...heardIn(...pieces),
      ...END,
    ];
    const { verdict: given, violations } = judge(testCase, { transfers: [{ events, sent: [] }] }, '8.22.0');
    expect([given, violations[0].rule]).toEqual([verdict, 'frame-as-sent']);
  });
});

describe('pongs that have filled the socket', () => {
  const echo = `${'p'.repeat(124)}x`;
  const ping = (text) => ({ opcode: 9, fin: true, payload: { text } });
  const pings = [...Array(40).fill(ping(echo)), ping('last')];
  const testCase = {
    id: 'a/b',
    about: '',
    script: { frames: pings, steps: [{ at: 0, do: 'wait', for: 'back-pressure' }] },
    client: { driver: 'multi' },
  };
  const before = [{ is: 'stop-reading' }, { is: 'write', to: 40 * 127 + 6 }, { is: 'read-again' }];
  const pong = frame(10, echo, [1, 2, 3, 4]);
  const waited = { is: 'wait', for: 'pong', until: 'idle' };
  function judged(version, pieces, late = []) {
    const events = [...before, ...heardIn(...pieces), waited, ...late, { is: 'shut' }, { is: 'end', code: 0 }];
    return judge(testCase, { transfers: [{ events, sent: [] }] }, version);
  }

  test.each([1, 0x8a ^ 'x'.charCodeAt(0)])('are known on 8.10.0 if one lacks its last byte, masked with %i', (key) => {
    const masked = frame(10, echo, [key, 2, 3, 4]);
    const { verdict, defects } = judged('8.10.0', [masked.subarray(0, -1), masked, masked, masked]);
    expect([verdict, defects]).toEqual(['known', expect.arrayContaining(['pong-in-full-socket-corrupts'])]);
  });

  test.each([0, 1, 5, 6, 130])('are known on 8.20.0 if the last has only %i bytes', (size) => {
    expect(judged('8.20.0', [pong, pong.subarray(0, size)])).toMatchObject({
      verdict: 'known',
      defects: ['pong-in-full-socket-stays-cut'],
    });
  });

  test.each([
    ['8.14.1', { verdict: 'known', defects: ['pong-in-full-socket-fails'] }],
    ['8.20.0', { verdict: 'fail', outOfRange: ['pong-in-full-socket-waits'] }],
    ['8.21.0', { verdict: 'known', defects: ['pong-in-full-socket-waits'] }],
  ])('that are whole and late on %s give %j', (version, expected) => {
    expect(judged(version, [pong], heardIn(frame(10, 'last', [5, 6, 7, 8])))).toMatchObject(expected);
  });

  test.each([
    [500, 'fail'],
    [501, 'known'],
  ])('may lack the last on 8.21.0 after a read only behind a full buffer: %i of them are %s', (count, verdict) => {
    const frames = [...Array(600).fill(ping(echo)), ping('last'), { opcode: 1, fin: true, payload: { text: '' } }];
    const end = 600 * 127 + 6;
    const pongs = Array.from({ length: count }, (_, n) =>
      frame(10, echo, createHash('sha1').update(`${n}`).digest().subarray(0, 4)),
    );
    const events = [
      ...[{ is: 'stop-reading' }, { is: 'write', to: end }, { is: 'read-again' }, { is: 'write', to: end + 2 }],
      { is: 'chunk', size: 0, crc: 0, head: '', record: { age: 0, flags: 1, offset: 0, bytesleft: 0, len: 0 } },
      ...[...heardIn(...pongs), waited, { is: 'shut' }, { is: 'end', code: 0 }],
    ];
    const longer = { ...testCase, script: { ...testCase.script, frames } };
    expect(judge(longer, { transfers: [{ events, sent: [] }] }, '8.21.0').verdict).toBe(verdict);
  });
});

test.each([10, 8, 1])('an empty frame with the opcode %i among the garbage of an upload changes nothing', (opcode) => {
  const recorded = JSON.parse(
    readFileSync(new URL('../../../fixtures/traces/witnesses.json', import.meta.url), 'utf8'),
  );
  const { id, version, defect, trace } = recorded.find((each) => each.defect === 'pong-inside-uploaded-frame');
  const [transfer] = trace.transfers;
  const garbage = transfer.events.findIndex(({ is, rsv }) => is === 'heard' && rsv);
  const events = transfer.events.toSpliced(garbage + 1, 0, heardIn(frame(opcode, '', [1, 2, 3, 4]))[0]);
  const testCase = catalogue().find((each) => each.id === id);
  expect(judge(testCase, { transfers: [{ ...transfer, events }] }, version)).toMatchObject({
    verdict: 'known',
    defects: [defect],
  });
});
