import { binary, close, closeWithBody, continuation, MORE, ping, pong, range, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

/** An ordinary `ws` server encodes these, which checks libcurl against an encoder that is not ours. */
export const peer: Scenario[] = (
  [
    {
      id: 'messages',
      about: 'Messages of each type and length encoding, from an ordinary server.',
      send: [text('Hello'), binary(200), text(70_000), close()],
    },
    {
      id: 'fragments',
      about: 'A fragmented message with a ping inside, from an ordinary server.',
      send: [text('one', MORE), ping('p'), continuation('two'), close()],
    },
    {
      id: 'heartbeat',
      about: 'Pings and pongs between messages, from an ordinary server.',
      send: [ping('beat'), text('a'), pong('beat'), binary('b'), close(1001, 'going away')],
      cross: 'features',
    },
    {
      id: 'empty',
      about: 'An empty message and a close with no body, from an ordinary server.',
      send: [text(), closeWithBody()],
    },
    {
      id: 'chat',
      about: 'Fifty short messages, from an ordinary server.',
      send: [...range(1, 50).map((n) => text(`message ${n}`)), close()],
    },
  ] satisfies Scenario[]
).map((scenario) => ({ ...scenario, peer: 'ws' }));
