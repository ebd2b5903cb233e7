import { binary, CONTROL, close, continuation, DATA, MORE, ping, pong, range, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

const every = (step: number, length: number): number[] => range(1, Math.floor(length / step)).map((n) => n * step);

export const splits: Scenario[] = [
  ...range(1, 6).map(
    (at): Scenario => ({
      id: `text-at-${at}`,
      about: `A text frame is cut after wire byte ${at}.`,
      send: [text('Hello'), text('next')],
      cuts: [at],
    }),
  ),
  ...range(1, 5).map(
    (at): Scenario => ({
      id: `header-16-at-${at}`,
      about: `A frame with a 16-bit length is cut ${at} bytes in, behind a whole frame in the same write.`,
      send: [text('first'), binary(300)],
      cuts: [7 + at],
    }),
  ),
  ...range(1, 11).map(
    (at): Scenario => ({
      id: `header-64-at-${at}`,
      about: `A frame with a 64-bit length is cut ${at} bytes in, behind a whole frame in the same write.`,
      send: [text('first'), binary(65_536 + 258)],
      cuts: [7 + at],
    }),
  ),
  {
    id: 'header-64-by-byte',
    about: 'The ten bytes of a long header arrive one by one.',
    send: [text(70_000)],
    cuts: range(1, 12),
  },
  ...DATA.flatMap(([type, make]): Scenario[] => [
    {
      id: `${type}-by-byte`,
      about: `A ${type} frame arrives byte by byte.`,
      send: [make(130), text('next')],
      cuts: 'bytes',
    },
    {
      id: `${type}-in-997s`,
      about: `64 KiB of ${type} arrive 997 bytes at a time.`,
      send: [make(65_536)],
      cuts: every(997, 65_536),
    },
  ]),
  {
    id: 'unequal-parts',
    about: 'offset is the sum of all earlier chunks, whatever their sizes.',
    send: [binary(40), text('next')],
    cuts: [1, 3, 8, 10, 27, 41, 43],
    cross: 'features',
    also: [
      ...range(1, 7).flatMap((n) => [
        `multi+pause-${n}`,
        `callback+pause-${n}`,
        `multi+fail-${n}`,
        `callback+fail-${n}`,
      ]),
    ],
  },
  ...CONTROL.flatMap(([type, make]): Scenario[] => {
    const send = type === 'close' ? [make(8)] : [make(8), text('next')];
    return [
      ...[1, 2, 3, 9].map(
        (at): Scenario => ({
          id: `${type}-at-${at}`,
          about: `A ${type} is cut after wire byte ${at}.`,
          send,
          cuts: [at],
        }),
      ),
      {
        id: `${type}-125-by-byte`,
        about: `A ${type} of 125 bytes arrives byte by byte.`,
        send: [make(125), ...send.slice(1)],
        cuts: 'bytes',
      },
    ];
  }),
  {
    id: 'ping-in-payload',
    about: 'A ping that takes two reads is still one ping, and its pong echoes all of it.',
    send: [ping('abcdefgh'), text('next')],
    cuts: [5],
    cross: 'features',
  },
  {
    id: 'ping-at-buffer-edge',
    about: "A ping that lies across the end of libcurl's 16 KiB receive buffer is still one ping.",
    send: [binary(16_376), ping('abcdefgh'), text('next')],
    also: ['multi+noautopong'],
  },
  {
    id: 'header-at-buffer-edge',
    about: "A header lies across the end of libcurl's 16 KiB receive buffer.",
    send: [binary(16_379), text(300), text('next')],
  },
  {
    id: 'frame-at-64k-edge',
    about: 'A frame lies across wire byte 65535 of one write.',
    send: [binary(65_000), text(2000), text('next')],
    also: ['recv+buflen-200000', 'recv+buflen-200000+bufsize-100000'],
  },
  {
    id: 'fragments-across-writes',
    about: 'Each write holds the end of one frame and the start of the next.',
    send: [
      text('first part', MORE),
      pong('between'),
      continuation('second part', MORE),
      continuation('third part'),
      close(1000, 'done'),
    ],
    cuts: [7, 17, 27, 40, 49],
    cross: 'features',
  },
];
