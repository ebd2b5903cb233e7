// A socket that is full already when a send begins, or when a pong is due.
import type { Action } from '../../model/case/case.ts';
import { atChunk, fromLoop, say } from '../actions.ts';
import { bytes, close, ping, range, text } from '../frames.ts';
import { FULL, IDLE, READ_AGAIN, type Scenario, STOP_READING, waitFor } from '../scenario.ts';

const PONG = waitFor('pong');

/** It leaves the sockets room for some of the pongs, and not for all. */
const FILLING = say('binary', 400_000);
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
    send: [STOP_READING, text('go'), ...PINGS, FULL, ...(during ?? []), READ_AGAIN, ...(after ?? []), IDLE, close()],
    cuts: 'frames',
    application: { actions },
    only,
  };
}

export const full: Scenario[] = [
  filled(
    'pong',
    'A pong that meets a full socket goes out when there is room, though nothing else happens.',
    [[], [PONG]],
    ['callback', 'multi', 'socket'],
    [FILLING],
  ),
  filled(
    'pong-then-message',
    'A pong that meets a full socket is finished by the next call that finds room.',
    [[], [text('one'), PONG]],
    ['recv', 'multi'],
    [FILLING],
  ),
  ...Object.entries({ send: 'late', 'empty-send': '' }).flatMap(([id, payload]) => {
    const actions = [FILLING, ...atChunk(1, say('text', payload), say('text', 'after'))];
    const steps = [[text('one')], [text('two'), PONG]];
    const about = `${payload ? 'A' : 'An empty'} message that finds the socket full of pongs arrives once.`;
    return [
      filled(id, about, steps, ['recv', 'multi'], actions),
      filled(`${id}-from-loop`, about, steps, ['socket'], fromLoop(...actions)),
    ];
  }),
];
