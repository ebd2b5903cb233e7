// Several kinds of traffic on one connection. The page's plan for an application needs such a case as its proof.
import { say } from '../actions.ts';
import { MAIN_DRIVERS } from '../clients.ts';
import { binary, close, continuation, MORE, ping, range, text } from '../frames.ts';
import { FULL, IDLE, READ_AGAIN, type Scenario, STOP_READING } from '../scenario.ts';

const KINDS: [name: string, words: string, send: Scenario['send']][] = [
  ['large', 'a large send', [STOP_READING, text('go'), FULL, READ_AGAIN, IDLE]],
  ['fragments', 'a fragmented message', [text('one', MORE), continuation('two')]],
  ['empty', 'an empty message', [binary(), text('next')]],
  ['pings', 'a ping', [ping('beat'), text('after'), IDLE]],
];

function scenarioOf(kinds: typeof KINDS): Scenario {
  const has = (name: string): boolean => kinds.some(([each]) => each === name);
  const [first, ...rest] = kinds.map(([, , send]) => send);
  return {
    id: kinds.map(([name]) => name).join('-'),
    about: `One connection has ${kinds.map(([, words]) => words).join(', then ')}. The application sends too.`,
    send: [...(has('large') ? [] : [text('go'), IDLE]), ...(first ?? []), ...rest.flat(), close()],
    application: { actions: [say('binary', has('large') ? 1_000_001 : 'hello')] },
    only: [
      ...MAIN_DRIVERS.flatMap((driver) => (has('pings') ? [driver, `${driver}+ownpong`] : driver)),
      ...(kinds.length >= KINDS.length ? ['easyrecv'] : []),
    ],
  };
}

const PING_INSIDE: (typeof KINDS)[number] = [
  'inside',
  'a ping between two fragments',
  [text('one', MORE), ping('beat'), continuation('two'), IDLE],
];

/** Each set of two or more kinds, and then all that a general binding meets. */
export const together: Scenario[] = [
  ...range(1, 2 ** KINDS.length - 1)
    .map((bits) => KINDS.filter((_, at) => bits & (1 << at)))
    .filter((kinds) => kinds.length > 1),
  [...KINDS, PING_INSIDE],
].map(scenarioOf);
