// Cases that the catalogue lacks, and that a real release must not fail: it is right, or it has a known defect.
import { expect, test } from 'vitest';
import { run } from '../api/run.ts';
import { atChunk, CLOSE_BODY, CONT, part, say } from '../suites/actions.ts';
import { bytes, ping, text } from '../suites/frames.ts';
import { FILLING } from '../suites/topics/full.ts';

const read = (size) => ({ do: 'send', at: 'upload', payload: bytes(size, 1) });
const start = (fragsize) => ({ do: 'start-frame', at: 'upload', type: 'binary', fragsize });
const PAUSE = { do: 'pause', at: 'upload' };
const idleAt = (at) => ({ at, do: 'wait', for: 'idle' });
const jam = (full, end) => [
  { at: 0, do: 'stop-reading' },
  { at: full, do: 'wait', for: 'back-pressure' },
  { at: end, do: 'read-again' },
  idleAt(end),
];
const FLOOD = [{ at: 0, do: 'stop-reading' }, { at: 3, do: 'flood' }, { at: 3, do: 'read-again' }, idleAt(3)];
const alike = (count, size) => Array.from({ length: count }, () => ping('k'.repeat(size)));
const ends = (count, size, from = 0) => Array.from({ length: count }, (_, n) => from + (n + 1) * size);
const PINGS_END = 9 + 1500 * 127;
const BACKLOG = {
  frames: [text('a'), text('b'), text('c'), ...alike(1500, 125), text('d')],
  cuts: [...ends(3, 3), ...ends(1500, 127, 9)],
  steps: [...jam(PINGS_END, PINGS_END).slice(0, 3), { at: PINGS_END + 3, do: 'wait', for: 'pong' }],
};
const MASK = 'one-mask-per-connection';

test.each([
  [
    'two equal frames, of which a defect spoils the first',
    '8.23.0',
    { frames: [] },
    { driver: 'recv', actions: [say('text', 'a', CONT), say('none', 'b'), say('text'), say('text')] },
    ['untyped-last-fragment-keeps-message-open'],
  ],
  [
    "a pong of the application's that equals an earlier one of libcurl's",
    '8.20.0',
    { frames: [ping(''), ping('ab'), text('x')] },
    { driver: 'recv', actions: atChunk(0, say('pong')) },
    [],
  ],
  [
    'the same before a ping that takes two reads',
    '8.20.0',
    { frames: [ping(''), ping('ab'), text('x'), ping('cdef')], cuts: [13] },
    { driver: 'recv', actions: atChunk(0, say('pong')) },
    ['split-ping'],
  ],
  [
    "pongs of the application's beside a flood",
    '8.23.0',
    { frames: [text('a')], steps: FLOOD },
    { driver: 'recv', actions: [say('pong', 'own'), say('pong')] },
    [],
  ],
  [
    'a raw upload that ends inside a frame',
    '8.20.0',
    { frames: [text('a'), text('b')], steps: jam(3, 6) },
    { driver: 'multi', raw: true, failAt: 1, actions: [{ ...read(800_001), type: 'binary' }] },
    [],
  ],
  [
    'a message that comes while an upload waits for room under TLS',
    '8.21.0',
    { frames: [text('a'), text('b')], steps: jam(3, 6) },
    { driver: 'multi', tls: true, actions: [read(800_001)] },
    ['receiving-corrupts-waiting-upload'],
  ],
  [
    'a message that comes while an upload waits for room, before a bad frame cuts that upload short',
    '8.22.0',
    { frames: [text('a'), text('b'), { ...text(''), opcode: 14 }], cuts: [4, 5, 6], steps: jam(0, 3).slice(0, 3) },
    { driver: 'multi', actions: [read(2_000_000)] },
    ['receiving-corrupts-waiting-upload'],
  ],
  [
    'a server that closes while libcurl holds the last bytes of a part of an uploaded frame',
    '8.23.0',
    { frames: [ping('abc'), text('a')], withHandshake: true },
    { driver: 'callback', actions: [start(70_000), read(70_000)] },
    [],
  ],
  ...[false, true].map((tls) => [
    `a ping while a raw send waits for room, ${tls ? 'with' : 'without'} TLS`,
    '8.22.0',
    { frames: [ping('abc'), text('x')], steps: jam(0, 8) },
    { driver: 'recv', raw: true, tls, actions: [say('binary', bytes(800_001, 1)), say('text', 'after')] },
    ['raw-recv-hides-pings'],
  ]),
  [
    'a long pong after another forbidden call',
    '8.13.0',
    { frames: [] },
    { driver: 'recv', actions: [say('close', CLOSE_BODY), say('text', 'late'), say('pong', bytes(126, 1))] },
    ['long-control-sent'],
  ],
  [
    'a ping that comes with the 101, and a frame in parts that begins at once',
    '8.12.1',
    { frames: [ping('abc'), text('x')], withHandshake: true, cuts: [5] },
    { driver: 'recv', actions: [part('binary', 'one', 8), ...atChunk(0, part('binary', 'other'))] },
    ['pong-inside-half-sent-frame'],
  ],
  [
    'a ping inside a frame in parts that follows a CLOSE',
    '8.13.0',
    { frames: [text('a'), ping('too long')], cuts: [3] },
    { driver: 'multi', actions: atChunk(0, say('close', CLOSE_BODY), say('text'), part('binary', 'one', 4)) },
    ['pong-inside-half-sent-frame'],
  ],
  [
    'a second frame in parts after a pong has gone into the first',
    '8.12.1',
    { frames: [ping('abcde'), text('x')] },
    {
      driver: 'recv',
      actions: [
        part('text', '', 11),
        ...atChunk(0, ...[[11], [6, 20], [14]].map(([size, whole]) => part('text', size, whole))),
      ],
    },
    ['send-after-spliced-pong-hangs'],
  ],
  [
    'a ping in a message, after a send whose flags name another type than its action',
    '8.12.1',
    { frames: [text('x')] },
    { driver: 'recv', actions: [say('pong', '', { flags: 1 }), say('text', '', CONT), say('ping'), say('text')] },
    ['control-frame-sent-as-fragment'],
  ],
  [
    'pings inside two uploaded frames',
    '8.21.0',
    { frames: [ping('a'), text('a'), ping('b'), text('b')], steps: [0, 6, 12].map(idleAt) },
    { driver: 'multi', actions: [start(2), PAUSE, read(2), start(2), PAUSE, read(2), PAUSE] },
    ['upload-frame-holds-back-pong'],
  ],
  [
    'a handle that is used again after its upload was left paused',
    '8.18.0',
    { frames: [text('a')], steps: [idleAt(3)] },
    { driver: 'multi', handle: 'reused', actions: [start(2), PAUSE, read(1), PAUSE, read(1), PAUSE] },
    ['pause-outlives-transfer'],
  ],
  [
    'pings that take two reads, among many that are like them',
    '8.23.0',
    { frames: [...alike(90, 8), text('x')], cuts: [...ends(90, 10), 405, 605, 805].sort((a, b) => a - b) },
    { driver: 'callback' },
    ['split-ping'],
  ],
  [
    'a backlog of equal pings that is longer than a read',
    '8.14.1',
    BACKLOG,
    { driver: 'recv', actions: FILLING },
    ['split-ping'],
  ],
  [
    'more pongs than the socket and the buffer of libcurl hold',
    '8.23.0',
    { ...BACKLOG, frames: BACKLOG.frames.with(-2, ping('l'.repeat(125))) },
    { driver: 'multi', actions: FILLING },
    ['pong-in-full-socket-waits'],
  ],
])('%s, on %s', async (_, release, script, client, defects) => {
  const { libraries } = await run({ targets: [release], cases: [{ id: 't/t', about: '', script, client }] });
  const [{ verdict, reason, defects: shown = [] }] = libraries[0].results;
  expect([reason, shown.filter((id) => id !== MASK)]).toEqual([undefined, defects]);
  expect(verdict).toBe(shown.length > 0 ? 'known' : 'pass');
});
