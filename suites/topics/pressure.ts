// A server that stops reading until libcurl's socket is full. Every byte must still arrive once.
import type { Action } from '../../model/case/case.ts';
import { atChunk, CONT, part, say } from '../actions.ts';
import { bytes, close, ping, range, text } from '../frames.ts';
import { FLOOD, FULL, IDLE, READ_AGAIN, type Scenario, STOP_READING, waitFor } from '../scenario.ts';

/** More than both sockets and libcurl's own buffer hold. */
export const TOO_MUCH = 1_000_001;
const LARGE = say('binary', TOO_MUCH);
const SMALLER = range(1, 20).map((n) => say('binary', bytes(50_001, n)));
const AFTER = say('text', 'after');

const underPressure = (
  id: string,
  about: string,
  actions: Action[],
  only: string[],
  during: Scenario['send'] = [],
): Scenario => ({
  id,
  about,
  send: [STOP_READING, text('go'), FULL, ...during, READ_AGAIN, IDLE, close()],
  cuts: 'frames',
  application: { actions },
  only,
});

const pinged = (id: string, pings: Scenario['send'], actions: Action[], only = ['recv']): Scenario => ({
  ...underPressure(id, 'A pong that waits behind a send leaves that frame and the next alone.', actions, only),
  send: [STOP_READING, text('go'), FULL, ...pings, READ_AGAIN, waitFor('pong'), IDLE, close()],
});

export const pressure: Scenario[] = [
  underPressure(
    'one-frame',
    'A frame that fills the socket arrives whole, and so does the next.',
    [LARGE, AFTER],
    ['recv', 'multirecv', 'recv+tls', 'callback', 'multi+tls', 'socket'],
  ),
  underPressure(
    'raw',
    'Raw bytes that fill the socket arrive untouched.',
    [LARGE, AFTER],
    ['easyrecv', 'easyrecv+tls', 'callback+raw', 'socket+raw', 'recv+raw'],
  ),
  underPressure(
    'raw-by-ws-send',
    'Raw bytes that fill the socket arrive untouched through curl_ws_send.',
    [{ ...LARGE, flags: 0 }, AFTER],
    ['easyrecv'],
  ),
  underPressure('many-frames', 'Frames that together fill the socket each arrive once.', SMALLER, ['recv', 'multi']),
  underPressure(
    'fragments',
    'Fragments that fill the socket stay one message.',
    [say('text', 500_001, CONT), say('text', 500_002), AFTER],
    ['recv'],
  ),
  underPressure(
    'parts',
    'Parts that fill the socket stay one frame.',
    [part('binary', 700_001, TOO_MUCH), part('binary', 300_000), AFTER],
    ['recv'],
  ),
  underPressure(
    'messages-meanwhile',
    'Messages that arrive while a send waits for room are delivered, and leave it alone.',
    [LARGE, AFTER],
    ['recv', 'callback'],
    [text('one'), text('two')],
  ),
  {
    id: 'ping-meanwhile',
    about: 'A ping that arrives while a send waits for room is answered after that frame.',
    send: [
      STOP_READING,
      text('go'),
      FULL,
      ping('beat'),
      text('one'),
      READ_AGAIN,
      IDLE,
      text('two'),
      waitFor('pong'),
      close(),
    ],
    application: { actions: [LARGE, ...atChunk(2, AFTER)] },
    only: ['recv', 'multi', 'recv+noautopong'],
  },
  ...Object.entries({
    'empty-ping': [ping()],
    'longest-ping': [ping(125)],
    'two-pings': [ping('first'), ping('the second')],
  }).map(([id, pings]) => pinged(`${id}-meanwhile`, pings, [LARGE, AFTER])),
  pinged('ping-then-empty-frame', [ping('beat')], [LARGE, say('binary'), AFTER]),
  pinged('ping-then-large-frame', [ping('beat')], [LARGE, say('binary', 200_000), AFTER]),
  pinged('ping-in-fragments', [ping('beat')], [say('text', TOO_MUCH, CONT), say('text', 'end'), AFTER]),
  pinged('ping-in-parts', [ping('beat')], [part('binary', 800_001, TOO_MUCH), part('binary', 200_000), AFTER]),
  pinged('ping-among-many-frames', [ping('beat')], SMALLER),
  pinged('ping-in-last-frame', [ping('beat')], [LARGE], ['recv', 'recv+tls', 'callback']),
  {
    id: 'ping-when-there-is-room',
    about: 'A ping that comes before the application has sent what did not fit is answered after that frame.',
    send: [STOP_READING, FULL, READ_AGAIN, ping('beat'), text('one'), IDLE, text('two'), waitFor('pong'), close()],
    application: { actions: [...SMALLER, ...atChunk(1, AFTER)] },
    only: ['recv'],
  },
  {
    id: 'flood-of-pings',
    about: 'A server that sends pings and reads nothing does not make memory grow.',
    send: [STOP_READING, FLOOD, text('between'), FLOOD, READ_AGAIN, text('over'), IDLE, close()],
    only: ['recv', 'multi'],
  },
  {
    id: 'send-after-flood',
    about: 'The application can still send after a flood of pings.',
    send: [STOP_READING, FLOOD, READ_AGAIN, text('over'), IDLE, close()],
    application: { actions: atChunk(0, AFTER) },
    only: ['recv'],
  },
];
