// An application that receives by callback and sends from its own loop, as event-loop programs do.
import type { Action } from '../../model/case/case.ts';
import { atChunk, CLOSE_BODY, CONT, fromLoop, part, say, saying } from '../actions.ts';
import { binary, close, continuation, MORE, ping, range, text } from '../frames.ts';
import { FULL, IDLE, READ_AGAIN, type Scenario, STOP_READING, waitFor } from '../scenario.ts';
import { TOO_MUCH } from './pressure.ts';

const PONG = waitFor('pong');
const LOOPS = ['multi', 'socket'];
const RAW = ['multi+raw', 'socket+raw'];
const AFTER = say('text', 'after');
const LARGE = [say('binary', TOO_MUCH), AFTER];
/** Each fits in libcurl's own buffer, and has a size of its own, so that no header could be another's. */
const SEVERAL = [...range(1, 16).map((n) => say('binary', 50_000 + n)), AFTER];

const looping = (id: string, about: string, actions: Action[], only = LOOPS, send?: Scenario['send']): Scenario => ({
  ...saying(id, about, fromLoop(...actions), only),
  ...(send && { send, cuts: 'frames' }),
});

const unread = (during: Scenario['send'], after: Scenario['send'] = []): Scenario['send'] => [
  STOP_READING,
  text('go'),
  FULL,
  ...during,
  READ_AGAIN,
  ...after,
  IDLE,
  close(),
];

export const outside: Scenario[] = [
  looping('one-message', 'A message that is sent from the loop arrives.', [AFTER], [...LOOPS, ...RAW]),
  looping(
    'each-type',
    'A frame of each type that is sent from the loop arrives.',
    [say('text', 'grüße'), say('binary'), say('ping', 'there?'), say('pong', 'alive'), say('close', CLOSE_BODY)],
    [...LOOPS, ...RAW, 'socket+tls', 'multi+parallel', 'multi+reused'],
  ),
  looping(
    'large',
    'A frame of 200,000 bytes that is sent from the loop arrives whole.',
    [say('binary', 200_000), AFTER],
    [...LOOPS, ...RAW, 'socket+tls'],
  ),
  looping(
    'many-masks',
    'Each frame that is sent from the loop has a masking key of its own.',
    range(1, 30).map((n) => say('text', `message ${n}`)),
    ['multi'],
  ),
  looping('fragments', 'Fragments that are sent from the loop stay one message.', [
    say('text', 'one', CONT),
    say('text', 'two'),
    AFTER,
  ]),
  looping('parts', 'Parts that are sent from the loop stay one frame.', [
    part('text', 'one', 6),
    part('text', 'two'),
    AFTER,
  ]),
  {
    id: 'between-chunks',
    about: 'A send from the loop leaves the records of a frame and a message that are half received alone.',
    send: [binary(40, MORE), continuation('two'), text('next'), IDLE, close()],
    cuts: [1, 10, 30, 43],
    only: ['multi+loop', 'socket+loop', 'socket+tls+loop', 'multi+loop+pause-1'],
  },
  looping(
    'pings-between-sends',
    'Pings that come between sends from the loop are answered.',
    [say('text', 'reply', { at: 'every' })],
    LOOPS,
    [text('one'), ping('1'), PONG, text('two'), ping('2'), PONG, close()],
  ),
  looping(
    'ping-after-part',
    'A ping that finds a frame from the loop half sent is answered after it.',
    [...atChunk(0, part('binary', 100, 300)), ...atChunk(1, part('binary', 200))],
    LOOPS,
    [text('one'), IDLE, ping('beat'), IDLE, text('two'), PONG, close()],
  ),
  looping(
    'slow-reader',
    'A send from the loop that fills the socket arrives whole, and does not block.',
    LARGE,
    [...LOOPS, ...RAW, 'socket+tls'],
    unread([]),
  ),
  looping(
    'message-meanwhile',
    'Messages are delivered while a send from the loop waits for room.',
    LARGE,
    [...LOOPS, 'socket+raw'],
    unread([text('one'), text('two')]),
  ),
  looping(
    'message-when-there-is-room',
    'A message that comes before the loop has repeated a send that did not fit changes nothing that is sent.',
    SEVERAL,
    LOOPS,
    unread([], [text('one')]),
  ),
  {
    id: 'callback-sends-instead',
    about: 'The sends of message-when-there-is-room arrive whole if the write callback makes them.',
    send: unread([], [text('one')]),
    cuts: 'frames',
    application: { actions: SEVERAL },
    only: ['socket'],
  },
  looping(
    'ping-when-there-is-room',
    'A ping that comes before the loop has repeated a send that did not fit is answered after that frame.',
    SEVERAL,
    ['socket'],
    unread([], [ping('beat'), PONG]),
  ),
  looping(
    'ping-meanwhile',
    'A ping that finds a send from the loop waiting for room is answered after that frame.',
    LARGE,
    [...LOOPS, 'socket+tls'],
    unread([ping('beat')], [PONG]),
  ),
  looping(
    'pings-meanwhile',
    'Of two pings that find a send from the loop waiting, at least the last is answered.',
    LARGE,
    LOOPS,
    unread([ping(125), ping()], [PONG]),
  ),
  looping(
    'own-pong-meanwhile',
    'With NOAUTOPONG, the application answers a ping from its loop once its frame is complete.',
    [...LARGE, ...atChunk(1, say('pong', 'beat'))],
    ['multi+noautopong', 'socket+noautopong'],
    unread([ping('beat')], [PONG]),
  ),
];
