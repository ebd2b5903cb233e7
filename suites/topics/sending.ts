// What the application may send. Each frame is judged as the server got it.
import type { Action } from '../../model/case/case.ts';
import { CLOSE_BODY, CONT, part, say, saying } from '../actions.ts';
import { bytes, closeOfSize, hex, range } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

const DATA = ['text', 'binary'] as const;
const CONTROL = { ping: say('ping', 'there?'), pong: say('pong', 'alive'), close: say('close', CLOSE_BODY) };
const AFTER = say('text', 'after');
const EVERY_WAY = ['recv', 'multirecv', 'callback', 'multi', 'socket', 'recv+tls', 'callback+tls', 'socket+tls'];
const RAW = ['recv+raw', 'easyrecv', 'easyrecv+tls', 'callback+raw', 'multi+raw', 'socket+tls+raw'];
/** The edges of the length encodings, and of buffers of 64 and 128 KiB. */
const LENGTHS = [0, 1, 125, 126, 127, 255, 256, 65_535, 65_536, 131_071, 131_072, 0x03_02_01];

const fragments = (type: 'text' | 'binary'): Action[] => [
  say(type, 'one', CONT),
  say(type, 'two', CONT),
  say(type, 'three'),
];

const wholeFrames: Scenario[] = [
  saying(
    'each-type',
    'A frame of each type arrives as it was sent.',
    [say('text', 'grüße'), say('binary', hex('00 ff 80')), ...Object.values(CONTROL)],
    [...EVERY_WAY, 'recv+noautopong', 'recv+reused', 'callback+reused', 'callback+duplicated', 'multi+parallel'],
  ),
  ...DATA.flatMap((type) =>
    LENGTHS.map((size) =>
      saying(`${type}-${size}`, `A ${type} frame of ${size} bytes arrives whole, and so does the next.`, [
        say(type, size),
        AFTER,
      ]),
    ),
  ),
  ...(['ping', 'pong'] as const).flatMap((type) =>
    [0, 1, 125].map((size) =>
      saying(`${type}-${size}`, `A ${type} of ${size} bytes arrives.`, [say(type, size), AFTER]),
    ),
  ),
  ...[0, 2, 125].map((size) =>
    saying(`close-${size}`, `A CLOSE of ${size} bytes arrives.`, [AFTER, say('close', closeOfSize(size).payload)]),
  ),
  saying('large', 'A frame of 300,000 bytes arrives whole.', [say('binary', 300_000), AFTER], EVERY_WAY),
  saying(
    'odd-lengths',
    'The mask starts anew with each frame, whatever the length of the last.',
    range(1, 9).map((size) => say('binary', size)),
  ),
  saying(
    'many-masks',
    'Each of 200 frames has a masking key of its own.',
    range(1, 200).map((n) => say('text', `message ${n}`)),
  ),
];

const fragmented: Scenario[] = [
  ...DATA.flatMap((type) => [
    saying(
      `${type}-fragments`,
      `A ${type} message in three fragments has its type on the first only.`,
      [...fragments(type), AFTER],
      type === 'text' ? EVERY_WAY : undefined,
    ),
    saying(`${type}-fragments-untyped`, `The later fragments of a ${type} message may leave out its type.`, [
      say(type, 'one', CONT),
      say('none', 'two', CONT),
      say('none', 'three'),
    ]),
  ]),
  saying('message-after-untyped', 'A last fragment without its type ends the message.', [
    say('text', 'one', CONT),
    say('none', 'two'),
    AFTER,
  ]),
  ...Object.entries({
    empty: [say('none')],
    large: [say('none', 200_000)],
    'in-parts': [part('none', 'tw', 3), part('none', 'o')],
    'after-ping': [CONTROL.ping, say('none', 'two')],
    'before-ping': [say('none', 'two'), CONTROL.ping],
    'before-fragments': [say('none', 'two'), say('text', 'three', CONT), say('none', 'four')],
  }).map(([id, last]) =>
    saying(`untyped-last-${id}`, 'A last fragment without its type ends the message, however it is sent.', [
      say('binary', 'one', CONT),
      ...last,
      AFTER,
    ]),
  ),
  saying('untyped-middle-in-parts', 'The parts of a fragment without its type leave the message open.', [
    say('text', 'one', CONT),
    part('none', 'tw', 3, CONT),
    part('none', 'o', 0, CONT),
    say('text', 'three'),
    AFTER,
  ]),
  saying('untyped-in-the-middle', 'A fragment without its type leaves the message open.', [
    say('text', 'one', CONT),
    say('none', 'two', CONT),
    say('text', 'three'),
    AFTER,
  ]),
  saying('empty-fragments', 'Each fragment of a message may be empty.', [
    say('text', '', CONT),
    say('text', '', CONT),
    say('text'),
    AFTER,
  ]),
  saying('two-fragmented', 'One fragmented message follows another of the other type.', [
    ...fragments('binary'),
    ...fragments('text'),
  ]),
  saying('long-fragments', 'Fragments have the length encodings that whole frames have.', [
    say('binary', 126, CONT),
    say('binary', 65_536, CONT),
    say('binary', 125),
  ]),
  ...Object.entries(CONTROL).flatMap(([name, control]) =>
    [1, 2].map((gap) => {
      const all = fragments('text');
      const rest = name === 'close' ? [] : [...all.slice(gap), AFTER];
      return saying(`${name}-in-gap-${gap}`, `A ${name} after fragment ${gap} leaves the message as it is.`, [
        ...all.slice(0, gap),
        control,
        ...rest,
      ]);
    }),
  ),
];

const inParts: Scenario[] = [
  saying(
    'parts',
    'A frame in three parts is one frame.',
    [part('text', 'one', 11), part('text', 'two'), part('text', 'three'), AFTER],
    EVERY_WAY,
  ),
  saying('parts-of-one-byte', 'The mask runs on from part to part.', [
    ...range(1, 7).map((n) => part('binary', bytes(1, n), n === 1 ? 7 : 0)),
    AFTER,
  ]),
  saying('one-part', 'A first part may be the whole frame.', [part('text', 'whole', 5), AFTER]),
  saying('empty-first-part', 'A first part may be empty.', [part('text', '', 5), part('text', 'later'), AFTER]),
  saying('empty-middle-part', 'An empty part adds nothing.', [
    part('text', 'one', 6),
    part('text', ''),
    part('text', 'two'),
    AFTER,
  ]),
  saying('empty-frame-in-parts', 'An empty frame may be sent with CURLWS_OFFSET.', [part('text', ''), AFTER]),
  saying('ping-in-parts', 'A control frame in parts is whole on the wire.', [
    part('ping', 'one', 6),
    part('ping', 'two'),
    AFTER,
  ]),
  saying('fragments-in-parts', 'Each fragment may be sent in parts.', [
    part('text', 'one', 6, CONT),
    part('text', 'two', 0, CONT),
    part('text', 'three', 9),
    part('text', 'four'),
    AFTER,
  ]),
  ...[126, 65_536, 200_001].map((size) =>
    saying(
      `parts-of-${size}`,
      `The header of a frame of ${size} bytes follows from fragsize, and not from its first part.`,
      [part('binary', 5, size), part('binary', size - 6), part('binary', 1), AFTER],
    ),
  ),
  ...Object.entries({ '4-gib': 2 ** 32 + 5, '7-bytes': '283686952306183', '8-bytes': '9150748177064392721' }).map(
    ([name, length]) =>
      saying(`header-of-${name}`, `A frame of ${length} bytes is announced with that length.`, [
        part('binary', 'start', Number.isSafeInteger(Number(length)) ? Number(length) : length),
      ]),
  ),
];

const raw: Scenario[] = [
  saying(
    'raw-frames',
    "In raw mode the application's own bytes arrive untouched.",
    [say('text', 'one', CONT), CONTROL.ping, say('none', 'two'), say('binary'), CONTROL.close],
    RAW,
  ),
  saying('raw-large', 'A large buffer arrives untouched in raw mode.', [say('binary', 300_000), AFTER], RAW),
  saying(
    'raw-by-ws-send',
    'curl_ws_send with flags 0 sends raw bytes on a CONNECT_ONLY handle.',
    [say('text', 'one', { flags: 0 }), say('binary', 70_000, { flags: 0 })],
    ['easyrecv', 'easyrecv+tls'],
  ),
];

export const sending: Scenario[] = [...wholeFrames, ...fragmented, ...inParts, ...raw];
