// Connections that stay open and silent: what libcurl holds must come out, and then the event loop must sleep.
import { binary, close, continuation, frame, MORE, ping, range, text } from '../frames.ts';
import { IDLE, type Scenario, waitFor } from '../scenario.ts';

const PAUSES = ['pause-0', 'pause-all', 'outside-0', 'outside-all'];
const PLAIN = [
  'socket',
  'multi',
  'callback',
  'easyrecv',
  'socket+raw',
  ...PAUSES.flatMap((pause) => [`socket+${pause}`, `multi+${pause}`]),
];
const OVER_TLS = [
  ...['socket', 'multi', 'callback', 'recv', 'multirecv', 'easyrecv'].map((driver) => `${driver}+tls`),
  ...PAUSES.map((pause) => `socket+tls+${pause}`),
  'socket+tls+bufsize-1024',
];
const FEW_OVER_TLS = ['socket+tls', 'recv+tls', 'socket+tls+outside-0', 'socket+tls+pause-0'];

const silentAfter = (id: string, what: string, send: Scenario['send'], rest: Partial<Scenario> = {}): Scenario => ({
  id,
  about: `${what} reaches the application, though the connection then stays open and silent.`,
  send: [...send, IDLE, close()],
  only: [...PLAIN, ...FEW_OVER_TLS],
  ...rest,
});

const THREE = [text('one'), binary('two'), text('three')];

export const loops: Scenario[] = [
  silentAfter('one-message', 'A message', [text('one')]),
  silentAfter('three-in-one-write', 'Each of three messages in one write', THREE),
  silentAfter('three-writes', 'Each of three messages in writes of their own', THREE, { cuts: 'frames' }),
  silentAfter('with-the-101', 'What comes with the 101', THREE, { withHandshake: true }),
  silentAfter('fragments', 'Each fragment of an unfinished message', [
    text('one', MORE),
    continuation('two', MORE),
    IDLE,
    continuation('three'),
  ]),
  silentAfter('more-than-a-read', 'More than one read takes', [binary(60_000), text('last')], {
    only: [...PLAIN, ...OVER_TLS],
  }),
  silentAfter('many-reads', 'What takes libcurl more reads than it makes in one turn', [binary(30_000)], {
    only: ['', '+outside-0', '+pause-0', '+pause-10'].map((pause) => `socket+bufsize-1024${pause}`),
  }),
  silentAfter(
    'burst',
    'Each of 100 messages in one write',
    range(1, 100).map((n) => text(`message ${n}`)),
    {
      only: [
        'socket',
        'socket+bufsize-1024',
        'socket+tls+bufsize-1024',
        'socket+pause-2',
        'socket+outside-0',
        'socket+parallel',
      ],
    },
  ),
  silentAfter('cut-records', 'Each message whose TLS record comes in two pieces', THREE, {
    cuts: 'frames',
    cutRecords: true,
    only: OVER_TLS,
  }),
  silentAfter('cut-record-before-many', 'All that lies behind a cut TLS record', [binary(60_000), text('last')], {
    cutRecords: true,
    only: OVER_TLS,
  }),
  {
    id: 'cut-record-of-a-ping',
    about: 'A ping whose TLS record comes in two pieces is answered.',
    send: [ping('beat'), waitFor('pong'), text('after'), close()],
    cutRecords: true,
    only: ['socket+tls', 'callback+tls', 'recv+tls'],
  },
  {
    id: 'ping-during-pause',
    about: 'A ping that arrives while the transfer is paused from outside is answered after the pause.',
    send: [text('one'), ping('beat'), waitFor('pong'), close()],
    cuts: 'frames',
    only: ['socket+outside-0', 'multi+outside-0', 'socket+tls+outside-0'],
  },
  {
    id: 'closed-during-pause',
    about: 'A connection that ends while the transfer is paused lets the loop sleep, and ends the transfer afterwards.',
    send: [text('one'), close()],
    only: ['socket+outside-0', 'socket+tls+outside-0', 'multi+outside-0', 'socket+pause-0', 'socket+tls+pause-0'],
  },
  {
    id: 'failure-during-pause',
    about: 'A handle can be used again after a transfer that met a bad frame while it was paused.',
    send: [text('one'), text('two'), frame(3)],
    only: ['multi+pause-0+reused', 'multi+pause-0+duplicated'],
  },
];
