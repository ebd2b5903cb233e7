// Pauses that meet something else: another pause, an empty frame, half a frame, a ping, or the sending side.
import { atChunk, say } from '../actions.ts';
import { binary, close, closeWithBody, continuation, MORE, ping, pong, text } from '../frames.ts';
import { IDLE, type Scenario, waitFor } from '../scenario.ts';

const PONG = waitFor('pong');
const under = (...features: string[]): string[] =>
  features.flatMap((feature) => ['callback', 'multi', 'socket'].map((driver) => `${driver}+${feature}`));
const inLoop = (...features: string[]): string[] => under(...features).filter((name) => !name.startsWith('callback'));

const empty = (id: string, what: string, send: Scenario['send'], chunk: number): Scenario => ({
  id,
  about: `${what} comes again after each pause, and then no more.`,
  send,
  only: under(`pause-${chunk}`, `twice-${chunk}`),
});

const kept = (id: string, where: string, at: number): Scenario => ({
  id: `kept-${id}`,
  about: `What libcurl has kept during a pause ends ${where}, and the rest comes only after the pause.`,
  send: [text('one'), text('two'), binary(300), text('last'), close()],
  steps: [{ at, do: 'wait', for: 'idle' }],
  only: [...under('pause-0'), ...inLoop('pause-1', 'twice-0', 'outside-0', 'pause-all')],
});

export const pauses: Scenario[] = [
  {
    id: 'twice',
    about: 'A chunk that is answered with a pause twice comes a third time, with the same record.',
    send: [text('one'), binary('two', MORE), continuation('three'), IDLE, close()],
    only: [...under('twice-0', 'twice-1', 'twice-all'), 'socket+tls+twice-0'],
  },
  {
    id: 'twice-inside-frame',
    about: 'A later chunk of a frame keeps its offset through two pauses.',
    send: [binary(40_000), text('last'), IDLE, close()],
    only: inLoop('twice-1', 'twice-all'),
  },
  empty('empty-alone', 'An empty message with nothing behind it', [text(), IDLE, close()], 0),
  empty('empty-before-text', 'An empty message before another message', [binary(), text('two'), IDLE, close()], 0),
  empty('empty-after-text', 'An empty message behind another message', [text('one'), binary(), IDLE, close()], 1),
  empty('empty-among-empty', 'One of three empty messages', [text(), binary(), text(), IDLE, close()], 1),
  empty('empty-first-fragment', 'An empty first fragment', [text('', MORE), continuation('two'), IDLE, close()], 0),
  empty('empty-last-fragment', 'An empty last fragment', [text('one', MORE), continuation(), IDLE, close()], 1),
  empty('empty-pong', 'An empty pong', [pong(), IDLE, text('two'), close()], 0),
  empty('empty-close', 'A close with no body', [text('one'), closeWithBody()], 1),
  {
    id: 'empty-ping',
    about: 'With NOAUTOPONG, an empty ping comes again after each pause.',
    send: [ping(), IDLE, close()],
    only: inLoop('noautopong+pause-0', 'noautopong+twice-0'),
  },
  ...[
    kept('in-header', 'inside a header', 12),
    kept('after-header', 'after a header', 14),
    kept('in-payload', 'inside a payload', 114),
  ],
  {
    id: 'ping-between-messages',
    about: 'A ping among what a pause has kept is answered, though the next message is paused too.',
    send: [text('one'), ping('beat'), text('two'), PONG, close()],
    only: [...under('pause-all', 'twice-0'), ...inLoop('outside-0', 'outside-all')],
  },
  {
    id: 'ping-last',
    about: 'A ping at the end of what a pause has kept is answered, though nothing follows it.',
    send: [text('one'), text('two'), ping('beat'), PONG, close()],
    only: [...under('pause-0', 'pause-1', 'twice-1'), 'socket+tls+pause-0', 'multi+parallel+pause-0'],
  },
  {
    id: 'ping-in-each-pause',
    about: 'A ping is answered after a second pause as after the first.',
    send: [text('one'), ping('1'), PONG, text('two'), ping(), PONG, text('three'), ping(125), PONG, close()],
    only: under('pause-all'),
  },
  {
    id: 'ping-before-half-a-frame',
    about: 'A ping that a pause has kept is answered, though half a frame lies behind it.',
    send: [text('one'), ping('beat'), binary(300)],
    steps: [{ at: 13, do: 'wait' }],
    only: under('pause-0'),
  },
  {
    id: 'ping-while-half-sent',
    about: "A ping that a pause has kept is answered after the application's half-sent frame.",
    send: [text('one'), text('two'), ping('7 bytes'), IDLE, text('three'), text('four'), PONG, close()],
    application: {
      actions: [
        ...atChunk(0, say('text', 'one', { fragsize: 10 })),
        ...atChunk(2, say('text', 'and two', { fragsize: 0 })),
      ],
    },
    only: inLoop('pause-1'),
  },
  {
    id: 'sending-paused',
    about: 'CURLPAUSE_SEND holds back no message that comes in.',
    send: [text('one'), IDLE, text('two'), text('three'), IDLE, close()],
    only: under('nosend-0'),
  },
  {
    id: 'ping-while-sending-is-paused',
    about: 'A ping that comes under CURLPAUSE_SEND is answered, at the latest once that pause is over.',
    send: [text('one'), IDLE, ping('beat'), IDLE, text('two'), PONG, close()],
    only: under('nosend-0'),
  },
];
