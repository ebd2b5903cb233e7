import type { Script } from '../../model/case/case.ts';
import { binary, close, continuation, MORE, pong, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

const PLACES: [id: string, where: string, script: Pick<Scenario, 'send' | 'stopAt'>][] = [
  ['between-frames', 'between two frames', { send: [text('whole')] }],
  ['after-close', 'after the close frame', { send: [text('whole'), close()] }],
  ['after-one-byte', 'after the first byte of a header', { send: [text('whole'), binary(300)], stopAt: 8 }],
  ['in-length', 'inside an extended length', { send: [text('whole'), binary(70_000)], stopAt: 12 }],
  ['after-header', 'between a header and its payload', { send: [text('whole'), binary(300)], stopAt: 11 }],
  ['in-payload', 'inside a payload', { send: [text('whole'), binary(300)], stopAt: 111 }],
  ['before-last-byte', 'one byte before the end of a frame', { send: [text('whole'), binary(300)], stopAt: 310 }],
  ['in-control', 'inside a control frame', { send: [text('whole'), pong('abcdefgh')], stopAt: 12 }],
  ['in-message', 'between two fragments', { send: [text('whole'), text('one', MORE), continuation('two', MORE)] }],
];

const WAYS: [id: string, verb: string, script: Pick<Script, 'end'>][] = [
  ['closed', 'closed', {}],
  ['reset', 'reset', { end: 'reset' }],
];

const CROSSED = ['closed-in-payload', 'reset-in-payload', 'closed-in-message', 'closed-in-length'];

export const endings: Scenario[] = [
  ...WAYS.flatMap(([way, verb, end]) =>
    PLACES.map(
      ([place, where, script]): Scenario => ({
        id: `${way}-${place}`,
        about: `The connection is ${verb} ${where}: whole frames arrive, and nothing is made to look complete.`,
        ...script,
        ...end,
        ...(CROSSED.includes(`${way}-${place}`) && { cross: 'features' }),
      }),
    ),
  ),
  {
    id: 'no-close-notify',
    about: 'TLS that ends with a bare FIN still delivers all that came before.',
    send: [text('whole'), close()],
    end: 'fin',
    also: ['callback+tls', 'multi+tls', 'recv+tls'],
  },
];
