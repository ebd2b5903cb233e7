// A socket that is full already when a send begins, or when a pong is due.
import type { Action } from '../../model/case/case.ts';
import { atChunk, fromLoop, say } from '../actions.ts';
import { bytes, close, ping, range, text } from '../frames.ts';
import { FULL, IDLE, READ_AGAIN, type Scenario, STOP_READING, waitFor } from '../scenario.ts';

const PONG = waitFor('pong');

/**
 * These sends leave the sockets room for some of the pongs, and not for all. Each follows a message of the server's,
 * which acknowledges what has arrived. One large send would not fit whenever that acknowledgement came late.
 */
export const FILLING = [200_000, 100_000, 100_000].flatMap((size, chunk) => atChunk(chunk, say('binary', size)));
const PROMPTS = FILLING.map(() => text('go'));
const PINGS = range(1, 800).map((n) => ping(bytes(125, n)));

/** The server reads nothing while the pongs fill the sockets, does `during`, reads again, and does `after`. */
function filled(
  id: string,
  about: string,
  [during, after]: Scenario['send'][],
  only: string[],
  actions: Action[] = [],
): Scenario {
  return {
    id,
    about,
    send: [STOP_READING, ...PROMPTS, ...PINGS, FULL, ...(during ?? []), READ_AGAIN, ...(after ?? []), IDLE, close()],
    cuts: 'frames',
    application: { actions },
    only,
  };
}

const sending = (first: Action): Action[] => [...FILLING, ...atChunk(PROMPTS.length, first, say('text', 'after'))];
const TWO_MESSAGES = [[text('one')], [text('two'), PONG]];
const EMPTY = 'An empty message that finds the socket full of pongs arrives once.';

/** Its chunk, when the application gets the pings. */
const LAST_PING = PROMPTS.length + PINGS.length - 1;

const withOwnPong = (scenario: Scenario, ...actions: Action[]): Scenario => ({
  ...scenario,
  id: `${scenario.id}-with-own-pongs`,
  about: 'With NOAUTOPONG, pongs and messages of the application that meet a full socket arrive whole.',
  application: {
    actions: fromLoop(...FILLING, say('pong', 125, { at: range(PROMPTS.length, LAST_PING) }), ...actions),
  },
  only: ['multi+noautopong'],
});

const lonePong = filled(
  'pong',
  'A pong that meets a full socket goes out when there is room, though nothing else happens.',
  [[], [PONG]],
  ['multi', 'socket'],
  FILLING,
);

export const full: Scenario[] = [
  lonePong,
  withOwnPong(lonePong, ...atChunk(LAST_PING, say('text'), say('text', 'after'))),
  filled(
    'pong-then-message',
    'A pong that meets a full socket is finished by the next call that finds room.',
    [[], [text('one'), PONG]],
    ['recv'],
    FILLING,
  ),
  filled(
    'send',
    'A message that finds the socket full of pongs arrives once.',
    TWO_MESSAGES,
    ['recv', 'multi'],
    sending(say('text', 'late')),
  ),
  filled('empty-send', EMPTY, TWO_MESSAGES, ['recv', 'multi'], sending(say('text'))),
  filled(
    'empty-ping',
    'An empty ping that finds the socket full of pongs arrives once.',
    TWO_MESSAGES,
    ['recv'],
    sending(say('ping')),
  ),
  filled('empty-send-from-loop', EMPTY, TWO_MESSAGES, ['socket'], fromLoop(...sending(say('text')))),
];
