import type { Frame } from '../../model/case/case.ts';
import { binary, bytes, close, continuation, MORE, ping, pong, range, text } from '../frames.ts';
import { inThreeCuttings, type Scenario } from '../scenario.ts';

/** No empty frame and no control frame inside a message, so that old releases' defects leave all of it to judge. */
const everyType = [
  text('text'),
  binary(130),
  pong('pong'),
  ping('ping'),
  text('one', MORE),
  continuation('two', MORE),
  continuation('three'),
  binary('four', MORE),
  continuation('five'),
  close(1000, 'bye'),
];

function cycle(n: number): Frame[] {
  const size = 1 + (n % 40);
  return [text(bytes(size, n)), binary(bytes(size, n + 1), MORE), continuation(bytes(size, n + 2)), pong(`${n}`)];
}

const sixFrames = range(1, 6).map((n) => (n % 2 ? text : binary)(bytes(n + 2, n)));

export const mixed: Scenario[] = [
  ...inThreeCuttings({
    id: 'every-type',
    about: 'Every type of frame, on one connection.',
    send: everyType,
    cross: 'pairs',
  }),
  {
    id: 'every-type-split',
    about: 'Every type of frame, each but the ping cut inside its payload.',
    send: everyType,
    cuts: [4, 70, 144, 155, 160, 166, 173, 179, 186],
    cross: 'pairs',
  },
  {
    id: 'awkward',
    about: 'Empty frames and control frames inside messages, starting in the write of the 101.',
    send: [
      binary(),
      text('one', MORE),
      ping('p'),
      continuation('', MORE),
      pong(),
      continuation('two'),
      binary(30, MORE),
      pong('q'),
      continuation(),
      close(),
    ],
    withHandshake: true,
    cuts: [11, 40],
    cross: 'pairs',
  },
  {
    id: 'six-in-one-write',
    about: 'Frames that were read together each get their own chunk and record, wherever the client pauses or fails.',
    send: sixFrames,
    also: range(0, 5).flatMap((n) => [
      `callback+pause-${n}`,
      `multi+pause-${n}`,
      `callback+fail-${n}`,
      `multi+fail-${n}`,
      `multi+fail-${n}+send`,
    ]),
  },
  {
    id: 'large-among-small',
    about: 'A pause or a failure in a large read leaves every later chunk, and the result, as they should be.',
    send: [text('a'), binary(14_000), text(), text('b'), text('c')],
    also: [
      'multi+pause-0',
      'multi+pause-all',
      ...[0, 1, 2].flatMap((n) => [`callback+pause-0+fail-${n}`, `multi+pause-0+fail-${n}`]),
      'multi+fail-1',
    ],
  },
  {
    id: 'equal-frames',
    about: 'Twenty equal frames arrive as twenty.',
    send: range(1, 20).map(() => text('same')),
    also: ['multi+pause-all'],
  },
  {
    id: 'three-hundred-frames',
    about: 'Records are as right late in a connection as early.',
    send: [...range(1, 75).flatMap(cycle), close()],
    also: [
      'callback+tls',
      'multi+tls',
      'recv+tls',
      'recv+buflen-7',
      'recv+peek',
      'multi+pause-200',
      'multi+fail-250',
      'multi+bufsize-1024',
      'callback+send',
      'multi+reused',
    ],
  },
  {
    id: 'twelve-hundred-frames',
    about: 'Records are still right after a thousand frames.',
    send: [...range(1, 300).flatMap(cycle), close()],
  },
];
