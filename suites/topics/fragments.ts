import { binary, close, continuation, DATA, MORE, ping, pong, range, text } from '../frames.ts';
import { inThreeCuttings, type Scenario } from '../scenario.ts';

const CONTROLS = { ping: ping('p'), pong: pong('p'), close: close(), 'empty-ping': ping(), 'empty-pong': pong() };

export const fragments: Scenario[] = [
  ...DATA.flatMap(([type, first]): Scenario[] => [
    ...inThreeCuttings({
      id: `${type}-in-two`,
      about: 'Both fragments carry the type, and only the first has CONT.',
      send: [first('one', MORE), continuation('two')],
    }),
    ...inThreeCuttings({
      id: `${type}-in-three`,
      about: 'Every fragment carries the type, and all but the last have CONT.',
      send: [first('one', MORE), continuation('two', MORE), continuation('three')],
      ...(type === 'text' && { cross: 'features' }),
    }),
    {
      id: `${type}-in-300`,
      about: 'The type holds through three hundred fragments.',
      send: [first('0', MORE), ...range(1, 298).map((n) => continuation(`${n}`, MORE)), continuation('299')],
    },
    ...Object.entries(CONTROLS).flatMap(([name, control]) =>
      [1, 2].map(
        (gap): Scenario => ({
          id: `${type}-${name}-in-gap-${gap}`,
          about: `A ${name.replace('-', ' ')} after fragment ${gap} has no CONT, and changes nothing in the message.`,
          send: [first('one', MORE), continuation('two', MORE), continuation('three')].toSpliced(gap, 0, control),
        }),
      ),
    ),
  ]),
  ...inThreeCuttings({
    id: 'ping-between-fragments',
    about: 'A ping inside a message changes neither its type nor its CONT bits.',
    send: [text('one', MORE), ping('p'), continuation('two', MORE), continuation('three')],
    cross: 'features',
  }),
  ...inThreeCuttings({
    id: 'two-pings-in-five',
    about: 'Pings inside a long message are answered.',
    send: [
      text('one', MORE),
      continuation('two', MORE),
      ping('first'),
      continuation('three', MORE),
      continuation('four', MORE),
      ping('second'),
      continuation('five'),
    ],
  }),
  {
    id: 'several-controls-in-a-gap',
    about: 'A run of control frames leaves the message as it was.',
    send: [binary('one', MORE), ping('a'), pong('b'), pong('c'), ping('d'), continuation('two')],
  },
  ...DATA.flatMap(([typeA, a]) =>
    DATA.map(
      ([typeB, b]): Scenario => ({
        id: `${typeA}-then-${typeB}`,
        about: 'A fragmented message leaves nothing behind for the whole or fragmented one after it.',
        send: [a('one', MORE), continuation('two'), b('three', MORE), continuation('four'), a('five'), b('six')],
      }),
    ),
  ),
  {
    id: 'controls-around-messages',
    about: 'Control frames just before and after a fragmented message have no CONT and no data type.',
    send: [
      pong('before'),
      text('one', MORE),
      continuation('two'),
      pong('after'),
      binary('three', MORE),
      continuation('four'),
      close(),
    ],
  },
  {
    id: 'large-fragments',
    about: 'CONT and the type are on every chunk of a fragment, not only on its first or last.',
    send: [text(40_000, MORE), pong('p'), continuation(40_001, MORE), continuation(40_002)],
    also: ['callback+tls', 'recv+buflen-1000'],
  },
];
