// Pings that take several reads. What is kept of one piece must reach its own pong, and no other.
import { atChunk, CONT, part, say } from '../actions.ts';
import { binary, close, continuation, MORE, ping, pong, text } from '../frames.ts';
import { IDLE, type Scenario, waitFor } from '../scenario.ts';

const PONG = waitFor('pong');
/** Each takes 10 bytes of the wire. */
const [FIRST, SECOND] = [ping('abcdefgh'), ping('ABCDEFGH')];
const AFTER = [text('after'), PONG, close()];
const DRIVERS = ['callback', 'socket', 'recv'];

const inPieces = (
  id: string,
  what: string,
  send: Scenario['send'],
  cuts: number[],
  rest: Partial<Scenario> = {},
): Scenario => ({ id, about: `${what} gets a pong with its own payload.`, send, cuts, only: DRIVERS, ...rest });

export const pieces: Scenario[] = [
  inPieces('alone', 'A ping in two reads, with nothing behind it,', [FIRST, PONG, close()], [5], {
    only: [...DRIVERS, 'multi', 'multirecv', 'callback+tls', 'recv+tls', 'recv+buflen-1', 'recv+peek'],
  }),
  inPieces('three-reads', 'A ping in three reads', [FIRST, ...AFTER], [4, 7]),
  inPieces('longest', 'A ping of 125 bytes whose last byte comes alone', [ping(125), ...AFTER], [126]),
  inPieces('longest-after-first-byte', 'A ping of 125 bytes whose first byte comes alone', [ping(125), ...AFTER], [3]),
  inPieces(
    'longest-twice',
    'Each of two split pings of 125 bytes',
    [ping(125), text(), PONG, ping('x'.repeat(125)), ...AFTER],
    [100, 229],
  ),
  inPieces('split-then-split', 'Each of two split pings', [FIRST, text('x'), PONG, SECOND, ...AFTER], [5, 19]),
  inPieces('back-to-back', 'A ping that begins in the read in which another ends', [FIRST, SECOND, ...AFTER], [5, 16]),
  inPieces(
    'whole-then-split',
    'A split ping that begins in the read of a whole one',
    [ping('WXYZ'), FIRST, ...AFTER],
    [11],
  ),
  inPieces(
    'whole-then-split-alone',
    'A split ping behind a whole one, with nothing behind it,',
    [ping('WXYZ'), FIRST, PONG, close()],
    [11],
  ),
  inPieces('split-then-whole', 'A short ping after a split one', [FIRST, text('x'), PONG, ping('Z'), ...AFTER], [5]),
  inPieces('split-then-empty', 'An empty ping after a split one', [FIRST, text('x'), PONG, ping(), ...AFTER], [5]),
  inPieces('after-split-pong', 'A split ping after a split pong', [pong('unasked!'), FIRST, ...AFTER], [5, 15]),
  inPieces('after-split-text', 'A split ping after a split message', [text('12345678'), FIRST, ...AFTER], [5, 15]),
  inPieces(
    'inside-message',
    'A split ping between two fragments',
    [binary('a', MORE), FIRST, continuation('b'), PONG, close()],
    [8],
  ),
  inPieces('behind-message', 'A ping that begins in the read of a message', [text('one'), FIRST, ...AFTER], [10], {
    only: [...DRIVERS, 'multi+send', 'multi+loop', 'recv+send', 'multi+pause-0', 'socket+outside-0'],
  }),
  inPieces('with-the-101', 'A ping that begins in the read of the 101', [FIRST, ...AFTER], [5], {
    withHandshake: true,
  }),
  inPieces(
    'in-own-message',
    "A split ping that comes inside the application's message",
    [text('one'), FIRST, ...AFTER],
    [10],
    {
      application: { actions: [say('text', 'one', CONT), ...atChunk(1, say('text', 'two'))] },
    },
  ),
  inPieces(
    'behind-waiting-pong',
    'A split ping that begins while the pong to another still waits',
    [text('one'), ping('WXYZ'), FIRST, text('two'), IDLE, ...AFTER],
    [5, 16],
    {
      application: { actions: [...atChunk(0, part('binary', 100, 300)), ...atChunk(1, part('binary', 200))] },
      only: ['multi', 'recv'],
    },
  ),
];
