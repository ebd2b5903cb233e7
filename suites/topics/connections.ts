// Connections with different scripts, at once or in turn on one handle. Nothing of one may show in another.
import { atChunk, CONT, part, say } from '../actions.ts';
import { binary, close, continuation, MORE, ping, pong, text } from '../frames.ts';
import { another, IDLE, type Scenario, waitFor } from '../scenario.ts';

const PONG = waitFor('pong');
const AT_ONCE = ['multi+parallel', 'socket+parallel'];
const IN_TURN = ['callback+reused', 'multi+reset', 'recv+reused', 'recv+duplicated'];
const PINGED = [text('after'), PONG, close()];

export const connections: Scenario[] = [
  {
    id: 'frames-in-pieces',
    about: 'Each connection has its own record, though their frames come in pieces by turns.',
    send: [text('abcdefgh'), close()],
    cuts: [1, 4, 7],
    others: [
      another([binary(300), close(1001)], { cuts: [3, 50, 200] }),
      another([binary('one', MORE), pong('p'), continuation('two'), close()], { cuts: [3, 6, 11] }),
    ],
    only: [...AT_ONCE, 'multi+parallel+pause-1', 'multi+parallel+sibling', 'multi+parallel+loop'],
  },
  {
    id: 'split-pings',
    about: "Each pong has the payload of its own connection's ping, though the pings come in pieces by turns.",
    send: [ping('abcdefgh'), ...PINGED],
    cuts: [5],
    others: [
      another([ping('ABCDEFGHIJ'), ...PINGED], { cuts: [7] }),
      another([ping('0123456'), ...PINGED], { cuts: [4, 6] }),
    ],
    only: AT_ONCE,
  },
  {
    id: 'ping-on-one',
    about: 'A ping is answered on its own connection alone.',
    send: [text('one'), IDLE, text('two'), IDLE, close()],
    others: [another([ping('beat'), ...PINGED])],
    only: [...AT_ONCE, ...IN_TURN],
  },
  {
    id: 'waiting-pongs',
    about: "Pongs that wait for the application's frames each go to their own connection.",
    send: [text('one'), ping('first'), IDLE, ...PINGED],
    others: [
      another([text('one'), ping('the second'), IDLE, ...PINGED]),
      another([text('one'), IDLE, text('two'), IDLE, close()]),
    ],
    application: { actions: [...atChunk(0, part('binary', 100, 300)), ...atChunk(1, part('binary', 200))] },
    only: AT_ONCE,
  },
  {
    id: 'paused-pings',
    about: 'What each of two paused connections has kept stays its own.',
    send: [text('one'), ping('first'), ...PINGED],
    others: [another([binary(), ping('the second'), ...PINGED])],
    only: ['multi+parallel+pause-0', 'socket+parallel+pause-0'],
  },
  {
    id: 'own-messages',
    about: "Each connection has its own state of the application's message.",
    send: [text('one'), IDLE, text('two'), IDLE, close()],
    others: [another([text('one'), text('two'), IDLE, close()])],
    application: {
      actions: [...atChunk(0, say('text', 'one', CONT)), ...atChunk(1, say('text', 'two'), say('binary', 'whole'))],
    },
    only: AT_ONCE,
  },
  ...Object.entries({
    ping: { send: [ping('abcdefgh')], stopAt: 6 },
    header: { send: [binary(300)], stopAt: 3 },
    payload: { send: [binary(300)], stopAt: 100 },
    message: { send: [binary('one', MORE)] },
  }).map(
    ([name, script]): Scenario => ({
      id: `after-end-in-${name}`,
      about: `A connection that ends inside a ${name} leaves nothing behind for the next.`,
      ...script,
      others: [another([ping('ABCD'), ...PINGED])],
      only: IN_TURN,
    }),
  ),
  {
    id: 'after-unsent-pong',
    about: 'A frame and a pong that one connection left unfinished do not go out on the next.',
    send: [text('one'), ping('first'), IDLE],
    others: [another([text('one'), text('two'), IDLE, close()])],
    application: { actions: [...atChunk(0, part('binary', 100, 300)), ...atChunk(1, part('binary', 200))] },
    only: IN_TURN,
  },
];
