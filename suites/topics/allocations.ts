// Each allocation that libcurl makes from the response on fails in turn.
import type { Action } from '../../model/case/case.ts';
import { CONT, part, say } from '../actions.ts';
import { binary, close, continuation, MORE, payloadOf, ping, text } from '../frames.ts';
import { IDLE, type Scenario, waitFor } from '../scenario.ts';

const failing = (id: string, about: string, send: Scenario['send'], only: string[], actions?: Action[]): Scenario => ({
  id,
  about: `Each allocation fails in turn while ${about}.`,
  send,
  application: { failAllocations: true, ...(actions && { actions }) },
  only,
});

const MESSAGES = [text('one', MORE), continuation('two'), binary(300), close()];

export const allocations: Scenario[] = [
  failing('messages', 'messages arrive', MESSAGES, ['callback', 'recv']),
  {
    ...failing('with-handshake', 'messages arrive with the 101', MESSAGES, ['socket', 'multirecv']),
    withHandshake: true,
  },
  failing(
    'ping',
    'a ping is answered',
    [text('one'), IDLE, ping('beat'), text('two'), waitFor('pong'), close()],
    ['multi', 'recv', 'recv+ownpong'],
  ),
  failing(
    'idle-ping',
    'a ping is answered on an idle connection',
    [ping('beat'), waitFor('pong'), text('one'), close()],
    ['socket', 'recv'],
  ),
  failing(
    'ping-in-pause',
    'a pause keeps a ping back',
    [text('one'), ping('beat'), text('two'), IDLE, text('three'), waitFor('pong'), close()],
    ['multi+pause-0'],
  ),
  failing('pause', 'a pause keeps a message back', [text('one'), IDLE, close()], ['multi+pause-0', 'callback+pause-0']),
  failing(
    'sends',
    'the application sends fragments, and a frame in parts',
    [text('go'), IDLE, close()],
    ['multi', 'recv'],
    [say('text', 'one', CONT), say('text', 'two'), part('binary', 'in ', 8), part('binary', 'parts')],
  ),
  failing(
    'upload',
    'the read callback sends',
    [IDLE, text('heard'), close()],
    ['multi'],
    [
      { do: 'start-frame', at: 'upload', type: 'text', fragsize: 3 },
      { do: 'send', at: 'upload', payload: payloadOf('one') },
      { do: 'send', at: 'upload', payload: payloadOf('two') },
    ],
  ),
];
