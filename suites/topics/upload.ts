// Sending from the read callback, with and without curl_ws_start_frame.

import type { Action } from '../../model/case/case.ts';
import { CLOSE_BODY, CONT, say } from '../actions.ts';
import { bytes, type Content, close, payloadOf, ping, range, text } from '../frames.ts';
import { FULL, IDLE, READ_AGAIN, type Scenario, STOP_READING, waitFor } from '../scenario.ts';
import { TOO_MUCH } from './pressure.ts';

const read = (content: Content): Action => ({ do: 'send', at: 'upload', payload: payloadOf(content) });
const start = (type: Action['type'], fragsize: number, rest: Partial<Action> = {}): Action => ({
  do: 'start-frame',
  at: 'upload',
  type,
  fragsize,
  ...rest,
});
/** It lasts until the next chunk has come. */
const PAUSE: Action = { do: 'pause', at: 'upload' };
const raw = (action: Action): Action => ({ ...action, at: 'upload' });

const DRIVERS = ['callback', 'multi', 'socket'];
const PONG = waitFor('pong');
const QUIET: Scenario['send'] = [IDLE, text('heard'), close()];
const TWO_TURNS: Scenario['send'] = [IDLE, text('one'), IDLE, text('two'), IDLE, close()];

const uploading = (
  id: string,
  about: string,
  actions: Action[],
  send = QUIET,
  only = ['callback', 'socket'],
): Scenario => ({
  id,
  about,
  send,
  application: { actions },
  only,
});

export const upload: Scenario[] = [
  uploading('reads', 'Each read is one BINARY frame.', [read('one'), read('two'), read('three')], QUIET, [
    ...DRIVERS,
    'socket+tls',
    'callback+reused',
    'multi+parallel',
  ]),
  uploading('nothing', 'An upload that ends at once sends nothing, and the connection goes on.', [read('')]),
  uploading('lengths', 'Reads have the length encodings that other frames have.', [1, 125, 126, 65_535].map(read)),
  uploading('full-reads', 'Reads that fill the buffer each become a frame.', [read(300_000)], QUIET, [
    ...DRIVERS,
    'callback+tls',
  ]),
  uploading(
    'typed-frames',
    'curl_ws_start_frame gives a frame its type.',
    [
      ...[start('text', 4), read('text'), read('plain')],
      ...[start('ping', 1), read('p'), start('pong', 1), read('q'), start('close', 5), read(CLOSE_BODY)],
    ],
    QUIET,
    DRIVERS,
  ),
  uploading('frame-in-reads', 'A frame that curl_ws_start_frame began takes several reads.', [
    start('text', 11),
    read('one'),
    read('two'),
    read('three'),
    read('after'),
  ]),
  uploading(
    'long-frame',
    'A frame may be longer than the buffer.',
    [start('binary', 300_000), read(300_000), read('after')],
    QUIET,
    [...DRIVERS, 'multi+tls'],
  ),
  uploading(
    'header-of-4-gib',
    'curl_ws_start_frame announces a frame of more than 4 GiB with that length.',
    [start('binary', 2 ** 32 + 5), read('start'), PAUSE, PAUSE, PAUSE],
    QUIET,
    ['multi'],
  ),
  {
    ...uploading('request', 'The request of an upload is a GET as any other.', [read('one')], QUIET, ['callback']),
    handshake: {},
  },
  uploading('empty-frames', 'A read of 0 bytes after curl_ws_start_frame is an empty frame, and not the end.', [
    start('text', 0),
    start('ping', 0),
    read(''),
    read('after'),
  ]),
  uploading('header-alone', 'A read of 0 bytes may begin a frame whose bytes follow.', [
    start('text', 5),
    read(''),
    read('later'),
    read('after'),
  ]),
  uploading('fragments', 'curl_ws_start_frame makes fragments, with a ping between them.', [
    ...[start('text', 3, CONT), read('one'), start('ping', 1), read('p')],
    ...[start('text', 3, CONT), read('two'), start('text', 5), read('three'), read('after')],
  ]),
  uploading(
    'many-masks',
    'Each frame of an upload has a masking key of its own.',
    range(1, 20).map((n) => read(`read ${n}`)),
    QUIET,
    ['multi'],
  ),
  uploading('start-inside-frame', 'curl_ws_start_frame fails inside an unfinished frame, which then goes on.', [
    start('text', 6),
    read('one'),
    start('binary', 3),
    read('two'),
    read('after'),
  ]),
  uploading('read-beyond-frame', 'A read that is longer than its frame puts no illegal frame on the wire.', [
    start('text', 3),
    read(300),
    read('after'),
  ]),
  uploading('start-long-ping', 'A ping of 126 bytes puts no illegal frame on the wire.', [
    start('ping', 126),
    read(126),
  ]),
  uploading('start-without-type', 'A frame with no type puts no illegal frame on the wire.', [
    start('none', 3),
    read('odd'),
  ]),
  uploading(
    'paused',
    'A paused upload goes on where it was.',
    [read('one'), PAUSE, read('two'), PAUSE, read('three')],
    TWO_TURNS,
    [...DRIVERS, 'socket+tls'],
  ),
  uploading('paused-at-first', 'An upload may pause before its first byte.', [PAUSE, read('one')], TWO_TURNS, DRIVERS),
  uploading(
    'paused-in-frame',
    'An upload may pause inside a frame.',
    [start('text', 6), read('one'), PAUSE, read('two'), read('after')],
    TWO_TURNS,
    DRIVERS,
  ),
  uploading(
    'paused-after-header',
    'An upload may pause right after curl_ws_start_frame.',
    [start('text', 3), PAUSE, read('one'), read('after')],
    TWO_TURNS,
  ),
  uploading(
    'ping-while-paused',
    'A ping is answered while the upload is paused.',
    [read('one'), PAUSE, read('two')],
    [IDLE, ping('beat'), PONG, text('go'), IDLE, close()],
    DRIVERS,
  ),
  uploading(
    'ping-after-the-end',
    'A ping is answered after the upload has ended.',
    [read('one')],
    [IDLE, ping('beat'), PONG, close()],
    DRIVERS,
  ),
  uploading(
    'ping-inside-frame',
    'A ping that finds a frame of the upload unfinished is answered after it.',
    [start('text', 6), read('one'), PAUSE, read('two'), PAUSE],
    [IDLE, ping('beat'), IDLE, text('go'), PONG, close()],
  ),
  uploading(
    'ping-then-next-frame',
    'A pong that waited for a frame goes out before or after the next one, and inside neither.',
    [start('text', 6), read('one'), PAUSE, read('two'), read('next'), start('text', 4), read('last')],
    [IDLE, ping('beat'), IDLE, text('go'), PONG, close()],
  ),
  uploading(
    'pings-while-paused',
    'Each ping is answered while the upload is paused, and the upload stays paused.',
    [PAUSE, read('one'), PAUSE, read('two')],
    [IDLE, ping(), PONG, ping(125), PONG, text('go'), IDLE, ping('beat'), PONG, text('on'), IDLE, close()],
    [...DRIVERS, 'socket+tls'],
  ),
  uploading(
    'pings-after-the-end',
    'Each ping is answered after the upload has ended, and the read callback is left alone.',
    [read('one')],
    [IDLE, ping('1'), PONG, text('one'), ping(), PONG, IDLE, close()],
    ['multi', 'socket'],
  ),
  uploading(
    'ping-between-fragments',
    'A ping is answered while the upload is paused between two fragments.',
    [start('text', 3, CONT), read('one'), PAUSE, start('text', 3), read('two')],
    [IDLE, ping('beat'), PONG, text('go'), IDLE, close()],
  ),
  uploading(
    'ping-inside-last-frame',
    'A ping that finds the last frame of the upload unfinished is answered after it.',
    [start('text', 6), read('one'), PAUSE, read('two')],
    [IDLE, ping('beat'), IDLE, text('go'), PONG, close()],
  ),
  uploading(
    'ping-after-header',
    'A ping that comes right after curl_ws_start_frame stays out of that frame.',
    [start('text', 3), PAUSE, read('one'), PAUSE],
    [IDLE, ping('beat'), IDLE, text('go'), PONG, close()],
  ),
  uploading(
    'ping-inside-frame-of-three-reads',
    'A pong waits through each pause inside a frame of the upload.',
    [start('text', 11), read('one'), PAUSE, read('two'), PAUSE, read('three'), PAUSE],
    [IDLE, ping('1'), IDLE, text('go'), IDLE, ping('2'), IDLE, text('on'), PONG, close()],
  ),
  uploading(
    'ping-inside-two-frames',
    'A pong waits for a second frame of the upload as for the first.',
    [
      start('text', 6),
      read('one'),
      PAUSE,
      read('two'),
      PAUSE,
      start('binary', 70_003),
      read('big'),
      PAUSE,
      read(70_000),
      PAUSE,
    ],
    [IDLE, ping('1'), IDLE, text('a'), PONG, text('b'), IDLE, ping('2'), IDLE, text('c'), PONG, close()],
  ),
  uploading(
    'sending-paused',
    'The read callback is not called under CURLPAUSE_SEND, and the upload then goes on.',
    [read(TOO_MUCH), read('after'), { do: 'pause-sending', at: [0] }],
    [STOP_READING, FULL, text('one'), READ_AGAIN, IDLE, text('two'), IDLE, close()],
    ['multi', 'socket'],
  ),
  uploading('untyped-last-fragment', 'A last fragment of the upload without its type ends the message.', [
    start('text', 3, CONT),
    read('one'),
    start('none', 3),
    read('two'),
    start('text', 4),
    read('next'),
    read('after'),
  ]),
  uploading(
    'raw',
    'In raw mode the read callback gives the bytes of the wire.',
    [say('text', 'one'), say('binary', 100_000), say('ping', 'p')].map(raw),
    QUIET,
    ['callback+raw', 'socket+raw'],
  ),
  uploading(
    'start-in-raw-mode',
    'curl_ws_start_frame fails in raw mode.',
    [start('text', 3), raw(say('text', 'one'))],
    QUIET,
    ['callback+raw'],
  ),
  uploading(
    'to-slow-reader',
    'An upload that fills the socket arrives whole.',
    [read(TOO_MUCH), read('after')],
    [STOP_READING, FULL, READ_AGAIN, ...QUIET],
    [...DRIVERS, 'socket+tls'],
  ),
  uploading(
    'frame-to-slow-reader',
    'One frame of an upload that fills the socket arrives whole.',
    [start('binary', TOO_MUCH), read(TOO_MUCH), read('after')],
    [STOP_READING, FULL, READ_AGAIN, ...QUIET],
  ),
  uploading(
    'ping-while-socket-is-full',
    'A ping that finds the upload waiting for room is answered between two frames.',
    [read(TOO_MUCH), read('after')],
    [STOP_READING, FULL, ping('beat'), text('one'), READ_AGAIN, PONG, IDLE, close()],
    ['multi', 'socket'],
  ),
  uploading(
    'ping-when-there-is-room',
    'A ping that comes before libcurl has sent what did not fit is answered between two frames.',
    [read(TOO_MUCH), read('after')],
    [STOP_READING, FULL, READ_AGAIN, ping('beat'), text('one'), PONG, IDLE, close()],
    ['multi', 'socket'],
  ),
  uploading(
    'ping-among-short-reads',
    'A ping that comes before libcurl has sent the rest of a short read is answered between two frames.',
    range(1, 20).map((n) => read(bytes(50_001, n))),
    [STOP_READING, FULL, READ_AGAIN, ping('beat'), text('one'), PONG, IDLE, close()],
    ['multi'],
  ),
  uploading('no-record', 'curl_ws_meta is NULL in the read callback.', [read('one'), PAUSE, read('two')], TWO_TURNS, [
    'callback+read',
    'socket+read',
  ]),
  uploading(
    'message-when-there-is-room',
    'A message that comes before libcurl has sent what did not fit leaves the upload alone.',
    [read(TOO_MUCH), read('after')],
    [STOP_READING, FULL, READ_AGAIN, text('one'), IDLE, close()],
    ['multi'],
  ),
];
