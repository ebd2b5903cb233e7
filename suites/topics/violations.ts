import type { Frame } from '../../model/case/case.ts';
import { toInt64 } from '../../model/trace/int64.ts';
import { binary, CONTROL, close, continuation, DATA, frame, MORE, ping, pong, range, text } from '../frames.ts';
import { inThreeCuttings, type Scenario } from '../scenario.ts';

const mask = '37fa213d';
const RESERVED_OPCODES = [...range(3, 7), ...range(11, 15)];

/** Each is tried alone, and between good frames. */
const FAULTS: [id: string, what: string, frames: Frame[]][] = [
  ...range(1, 7).map((rsv): [string, string, Frame[]] => [
    `rsv-${rsv}`,
    `A text with the reserved bits ${rsv.toString(2).padStart(3, '0')}`,
    [text('bad', { rsv })],
  ]),
  ['rsv-binary', 'A binary frame with reserved bits', [binary('bad', { rsv: 5 })]],
  ['rsv-ping', 'A ping with reserved bits', [ping('bad', { rsv: 6 })]],
  ['rsv-pong', 'A pong with a reserved bit', [pong('bad', { rsv: 4 })]],
  ['rsv-close', 'A close with reserved bits', [{ ...close(), rsv: 7 }]],
  ['rsv-continuation', 'A continuation with a reserved bit', [text('one', MORE), continuation('bad', { rsv: 4 })]],
  ...RESERVED_OPCODES.map((opcode): [string, string, Frame[]] => [
    `opcode-${opcode}`,
    `The reserved opcode ${opcode}`,
    [frame(opcode, opcode % 2 && opcode % 8 < 7 ? '' : 'bad')],
  ]),
  ['masked-text', 'A masked text', [text('Hello', { mask })]],
  ['masked-empty', 'A masked empty frame', [binary('', { mask })]],
  ['masked-ping', 'A masked ping', [ping('Hello', { mask })]],
  ['masked-with-zeros', 'A frame masked with a key of zeros', [binary(300, { mask: '00000000' })]],
  ...CONTROL.flatMap(([type, make]): [string, string, Frame[]][] => [
    [`${type}-126`, `A ${type} of 126 bytes`, [make(126)]],
    [`fragmented-${type}`, `A ${type} without FIN`, [make(4, MORE)]],
  ]),
  ['pong-65536', 'A pong with a 64-bit length', [pong(65_536)]],
  ['stray-last-fragment', 'A last fragment of no message', [continuation('bad')]],
  ['stray-middle-fragment', 'A middle fragment of no message', [continuation('bad', MORE)]],
  ...DATA.flatMap(([outer, first]) =>
    DATA.map(([inner, second]): [string, string, Frame[]] => [
      `${inner}-inside-${outer}`,
      `A ${inner} message inside a fragmented one`,
      [first('one', MORE), second('bad')],
    ]),
  ),
  [
    'fragment-inside-message',
    'A first fragment inside another message',
    [text('one', MORE), binary('bad', MORE), continuation('end')],
  ],
  [
    'text-fragment-inside-message',
    'A first text fragment inside another message',
    [binary('one', MORE), text('bad', MORE), continuation('end')],
  ],
];

const TOP_BIT = { '2e63': 2n ** 63n, '2e63-and-3': 2n ** 63n + 3n, '2e64-less-1': 2n ** 64n - 1n };
const REJECTED = 'is not delivered, and fails the transfer';

export const violations: Scenario[] = [
  ...FAULTS.flatMap(([id, what, frames]): Scenario[] => [
    { id, about: `${what} ${REJECTED}.`, send: frames },
    {
      id: `${id}-after-good`,
      about: `${what} ${REJECTED}: what came before arrives, and nothing after.`,
      send: [text('good'), ...frames, ping('p'), text('after')],
    },
  ]),
  ...Object.entries(TOP_BIT).flatMap(([name, length]): Scenario[] => {
    const bad = binary('bad', { declared: toInt64(length) });
    return [
      { id: `length-${name}`, about: `A length of ${length} ${REJECTED}.`, send: [bad] },
      {
        id: `length-${name}-after-good`,
        about: `A length of ${length} ${REJECTED}, after a good frame.`,
        send: [text('good'), bad],
        cuts: 'bytes',
      },
    ];
  }),
  ...inThreeCuttings({
    id: 'rsv-among-good',
    about: `A frame with a reserved bit ${REJECTED}, however it arrives.`,
    send: [text('one'), binary('two'), text('three'), text('bad', { rsv: 2 }), ping('p'), text('after')],
  }),
  ...inThreeCuttings({
    id: 'opcode-among-good',
    about: `A reserved opcode ${REJECTED}, however it arrives and whatever the client.`,
    send: [text('one'), binary('two'), text('three'), frame(3, 'bad'), text('after')],
    cross: 'features',
  }),
  ...[true, false].flatMap((fin) =>
    inThreeCuttings({
      id: `stray-${fin ? 'last' : 'middle'}-then-text`,
      about: `A continuation of no message ${REJECTED}, however it arrives.`,
      send: [continuation('bad', { fin }), text('after')],
    }),
  ),
  ...[true, false].flatMap((fin): Scenario[] => [
    {
      id: `stray-${fin ? 'last' : 'middle'}-after-message`,
      about: `A continuation after a message has ended ${REJECTED}.`,
      send: [text('one', MORE), continuation('two'), continuation('bad', { fin }), text('after')],
    },
    {
      id: `stray-${fin ? 'last' : 'middle'}-twice`,
      about: `A continuation of no message ${REJECTED}, though good fragments follow.`,
      send: [1, 2].flatMap((n) => [
        continuation(`bad ${n}`, { fin }),
        text(`one ${n}`, MORE),
        continuation(`two ${n}`),
      ]),
    },
  ]),
  ...Object.entries({ ping, pong }).map(
    ([type, make]): Scenario => ({
      id: `${type}-in-two-fragments`,
      about: `A ${type} in two fragments ${REJECTED}.`,
      send: [make('one', MORE), continuation('two')],
    }),
  ),
  {
    id: 'text-inside-after-ping',
    about: `A new message ${REJECTED}, though a ping came since the last fragment.`,
    send: [text('one', MORE), ping('p'), text('bad')],
  },
  {
    id: 'ping-126-by-byte',
    about: `A ping of 126 bytes ${REJECTED}, however it arrives.`,
    send: [ping(126), text('after')],
    cuts: range(1, 6),
    also: ['multi+noautopong'],
  },
  {
    id: 'late-in-connection',
    about: `A masked frame ${REJECTED}, after two hundred good ones.`,
    send: [...range(1, 200).map((n) => text(`${n}`)), text('bad', { mask })],
  },
];
