import { binary, close, continuation, MORE, ping, pong, range, text } from '../frames.ts';
import { READ_AGAIN, type Scenario, STOP_READING, waitFor } from '../scenario.ts';

/** The application of the feature `ownpong` answers with this payload. */
const BEAT = ping('beat');
const PONG = waitFor('pong');

const PAUSING = ['callback', 'multi'].flatMap((driver) => ['0', '1', 'all'].map((at) => `${driver}+pause-${at}`));
const OVER_TLS = ['callback+tls', 'multi+tls', 'recv+tls'];

/** A ping at each kind of moment. The server sends nothing more until it has its pong. */
const MOMENTS: [id: string, when: string, scenario: Omit<Scenario, 'id' | 'about'>][] = [
  [
    'with-the-101',
    'in the write of the 101',
    { send: [BEAT, PONG, text('after')], withHandshake: true, also: OVER_TLS },
  ],
  [
    'behind-text',
    'in one write with the message before it',
    { send: [text('before'), BEAT, PONG, text('after')], cross: 'features', also: ['multi+pause-0+ownpong'] },
  ],
  [
    'before-text',
    'in one write with the message after it',
    { send: [BEAT, text('after'), PONG, close()], also: PAUSING },
  ],
  [
    'after-text',
    'in a write after a message',
    { send: [text('before'), BEAT, PONG, text('after')], cuts: 'frames', also: PAUSING },
  ],
  [
    'behind-two-messages',
    'behind two messages',
    {
      send: [text('one'), binary('two'), BEAT, PONG, close()],
      also: [...PAUSING, 'callback+halves', 'multi+halves', 'recv+halves'],
    },
  ],
  ['behind-empty-message', 'behind an empty message', { send: [text(), BEAT, PONG, text('after')], also: PAUSING }],
  ['behind-pong', 'behind an unasked pong', { send: [pong('unasked'), BEAT, PONG, text('after')] }],
  [
    'behind-large-message',
    'behind a large message',
    {
      send: [binary(100_000), BEAT, PONG, text('after')],
      also: [...OVER_TLS, 'multi+pause-0', 'multi+bufsize-100000', 'recv+buflen-1000'],
    },
  ],
  [
    'inside-message',
    'between two fragments',
    { send: [text('one', MORE), BEAT, PONG, continuation('two')], also: PAUSING },
  ],
  ['before-half-a-header', 'before half a header', { send: [BEAT, binary(300)], steps: [{ at: 9, do: 'wait' }] }],
  [
    'before-half-a-payload',
    'before half a payload',
    { send: [BEAT, text('abcdefgh')], steps: [{ at: 12, do: 'wait' }], also: PAUSING },
  ],
  ['cut-in-header', 'that is cut in its header', { send: [BEAT, PONG, text('after')], cuts: [1, 2] }],
  ['cut-in-payload', 'that is cut in its payload', { send: [BEAT, PONG, text('after')], cuts: [4] }],
  [
    'behind-first-fragment',
    'behind a fragment in its own write',
    { send: [text('one', MORE), BEAT, PONG, continuation()], cuts: 'frames' },
  ],
  [
    'behind-buffer',
    'behind a message that fills the buffer exactly',
    { send: [binary(16_380), BEAT, PONG, close()], also: ['recv+buflen-16380'] },
  ],
  ['before-reset', 'just before a reset', { send: [text('before'), BEAT, PONG], end: 'reset', also: OVER_TLS }],
  [
    'before-text-and-reset',
    'before two messages and a reset',
    { send: [BEAT, text('one'), text('two')], end: 'reset' },
  ],
  [
    'from-ordinary-server',
    'from an ordinary server',
    { send: [BEAT, PONG, text('after'), BEAT, PONG, close()], peer: 'ws' },
  ],
];

export const keepalive: Scenario[] = [
  {
    id: 'lone-ping',
    about: 'A ping on an idle connection is answered, though nothing follows it.',
    send: [BEAT, PONG],
    cross: 'features',
    also: ['callback+ownpong', 'multi+ownpong', 'recv+ownpong'],
  },
  { id: 'empty-ping', about: 'An empty ping on an idle connection is answered.', send: [ping(), PONG, close()] },
  {
    id: 'longest-ping',
    about: 'A ping of 125 bytes on an idle connection is answered.',
    send: [ping(125), PONG, close()],
  },
  {
    id: 'five-rounds',
    about: 'Each of five pings is answered before the next comes.',
    send: [...range(1, 5).flatMap((n) => [ping(`round ${n}`), PONG]), close()],
    also: [...OVER_TLS, 'multi+parallel', 'callback+reused', 'recv+duplicated'],
  },
  {
    id: 'equal-rounds',
    about: 'Equal pings each get a pong of their own when the server waits for each.',
    send: [...range(1, 3).flatMap(() => [BEAT, PONG]), close()],
    also: ['callback+ownpong', 'multi+ownpong', 'recv+ownpong'],
  },
  {
    id: 'last-of-three',
    about: 'Of three pings in one write, at least the last is answered at once.',
    send: [ping('1'), ping('2'), ping('3'), PONG, close()],
  },
  {
    id: 'all-along',
    about: 'Each of 120 pings between messages is answered when the server waits for each.',
    send: range(1, 120).flatMap((n) => [ping(`ping ${n}`), text(`text ${n}`), PONG]),
  },
  ...MOMENTS.map(([id, when, scenario]) => ({
    id,
    about: `A ping ${when} is answered before the server sends more.`,
    ...scenario,
  })),
  {
    id: 'while-half-sent',
    about: "A ping that finds the application's frame half sent is answered as soon as that frame is complete.",
    send: [text('one'), ping('p'), text('two'), PONG, close()],
    cuts: 'frames',
    also: ['callback+halves', 'multi+halves', 'recv+halves', 'recv+send'],
  },
  ...(
    [
      ['twice', 'Two pings that come while a frame is half sent', [ping('7 bytes'), ping('again')]],
      [
        'short',
        "A ping that is shorter than the rest of the application's frame",
        [ping('p'), text('two'), text('three')],
      ],
      ['long', "A ping that is longer than the rest of the application's frame", [ping('0123456789'), text('two')]],
    ] as const
  ).map(([id, which, rest]) => ({
    id: `${id}-while-half-sent`,
    about: `${which} must leave that frame alone.`,
    send: [text('one'), ...rest, PONG],
    also: ['callback+halves', 'multi+halves', 'recv+halves'],
  })),
  {
    id: 'after-own-message',
    about: "A ping that follows the application's own message is answered.",
    send: [text('speak'), waitFor('text'), BEAT, PONG, close()],
    also: ['callback+send', 'multi+send', 'recv+send'],
  },
  {
    id: 'after-greeting',
    about: 'A ping is answered where the application speaks first.',
    send: [waitFor('text'), BEAT, PONG, text('after')],
    also: ['recv+greeting', 'recv+tls+greeting'],
  },
  {
    id: 'while-not-reading',
    about: 'A ping from a server that is not reading has its pong waiting when the server reads again.',
    send: [STOP_READING, ping('1'), text('one'), BEAT, text('two'), READ_AGAIN, PONG, close()],
    cuts: 'frames',
    also: [...OVER_TLS, 'callback+send', 'multi+send', 'recv+send'],
  },
];
