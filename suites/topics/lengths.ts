import { toInt64 } from '../../model/trace/int64.ts';
import { binary, bytes, CONTROL, closeOfSize, continuation, DATA, MORE, ping, pong, range, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

/** Around the edges of the length encodings, and of libcurl's 16 KiB and 64 KiB buffers. */
const BOUNDARIES = [1, 124, 125, 126, 127, 128, 255, 256, 16383, 16384, 16385, 65535, 65536, 65537];

const ROUND = [500, 1000, 1500, 2000, 3000, 5000, 10_000, 20_000, 50_000, 100_000];
const NEAR_POWERS = [9, 10, 11, 12, 13, 15, 17].flatMap((bits) => [-1, 0, 1].map((off) => 2 ** bits + off));

const DECLARED: [string, bigint][] = [
  ['2e31-less-1', 2n ** 31n - 1n],
  ['2e31', 2n ** 31n],
  ['2e32-less-1', 2n ** 32n - 1n],
  ['2e32', 2n ** 32n],
  ['2e32-and-5', 2n ** 32n + 5n],
  ['2e40', 2n ** 40n],
  ['2e53-and-101', 2n ** 53n + 101n],
  ['every-byte-differs', 0x0102030405060708n],
  ['high-bytes', 0x7ffefdfcfbfaf9f8n],
  ['2e62', 2n ** 62n],
  ['2e63-less-1', 2n ** 63n - 1n],
];

const MIB = 1 << 20;

export const lengths: Scenario[] = [
  ...DATA.flatMap(([type, make]) =>
    BOUNDARIES.map(
      (size): Scenario => ({
        id: `${type}-${size}`,
        about: `A ${type} frame of ${size} bytes ends where its header says.`,
        send: [make(size), text('next')],
      }),
    ),
  ),
  ...BOUNDARIES.map(
    (size): Scenario => ({
      id: `fragments-${size}`,
      about: `offset and bytesleft count within each fragment of ${size} bytes, not within the message.`,
      send: [binary(bytes(size, 1), MORE), continuation(bytes(size, 2), MORE), continuation(bytes(size, 3))],
    }),
  ),
  ...CONTROL.flatMap(([type, make]) =>
    [type === 'close' ? 2 : 1, 124, 125].map(
      (size): Scenario => ({
        id: `${type}-${size}`,
        about: `A ${type} of ${size} bytes is within the limit for control frames.`,
        send: type === 'close' ? [make(size)] : [make(size), text('next')],
        also: type === 'ping' ? ['callback+noautopong', 'recv+noautopong'] : ['multi+tls'],
      }),
    ),
  ),
  ...DATA.map(
    ([type, make]): Scenario => ({
      id: `${type}-each-to-300`,
      about: `Every ${type} length from 1 to 300, on one connection.`,
      send: range(1, 300).map((size) => make(size)),
    }),
  ),
  {
    id: 'control-each-to-125',
    about: 'Every length of pong and ping from 1 to 125, with text after each ping so that its pong is due.',
    send: [...range(1, 125).flatMap((size) => [pong(size), ping(size), text('t')]), closeOfSize(64)],
    // Few enough bytes per write that libcurl's own buffers never cut a ping.
    cuts: range(1, 12).map((n) => range(1, 10 * n).reduce((sum, size) => sum + 2 * size + 7, 0)),
    also: ['multi+noautopong', 'recv+noautopong'],
  },
  ...DATA.map(
    ([type, make]): Scenario => ({
      id: `${type}-round-sizes`,
      about: 'Round lengths, and those next to a power of two, each starting a write.',
      send: [...ROUND, ...NEAR_POWERS].map((size) => make(size)),
      cuts: 'frames',
    }),
  ),
  {
    id: 'three-encodings',
    about: 'The 7-bit and 16-bit length encodings follow each other, cut inside each payload.',
    send: [text(125), binary(126), text(300), binary(1)],
    cuts: [60, 200, 400],
    cross: 'features',
  },
  {
    id: 'above-max-write-size',
    about: 'A frame above CURL_MAX_WRITE_SIZE comes in several chunks, each with its own record.',
    send: [binary(20_000), text('next')],
    cross: 'features',
  },
  {
    id: 'binary-40000',
    about: 'With a receive buffer that holds the whole frame, each chunk still has its own record.',
    send: [binary(40_000)],
    also: [
      'multi+bufsize-100000',
      'multi+bufsize-16385',
      'multi+pause-1',
      'multi+bufsize-100000+pause-1',
      'recv+buflen-16384',
    ],
  },
  ...([16, 64] as const).flatMap((lengthBits) =>
    [0, 5, 125].map(
      (size): Scenario => ({
        id: `text-${size}-in-${lengthBits}-bits`,
        about: 'A length in a longer encoding than it needs is rejected, or read correctly.',
        send: [text(size, { lengthBits }), text('next')],
      }),
    ),
  ),
  {
    id: 'binary-300-in-64-bits',
    about: 'A 16-bit length sent in 64 bits is rejected, or read correctly.',
    send: [binary(300, { lengthBits: 64 }), text('next')],
  },
  {
    id: 'pong-5-in-16-bits',
    about: 'A short control frame with a long encoding is rejected, or read correctly.',
    send: [pong(5, { lengthBits: 16 }), text('next')],
  },
  ...DECLARED.map(
    ([name, length]): Scenario => ({
      id: `declared-${name}`,
      about: `bytesleft is exact for a frame that declares ${length} bytes and sends a few.`,
      send: [binary(30, { declared: toInt64(length) })],
      cuts: [20],
      ...(name === '2e63-less-1' && { cross: 'features' }),
    }),
  ),
  {
    id: 'declared-2e62-text',
    about: 'A vast text frame starts to arrive at once.',
    send: [text(40_000, { declared: toInt64(2n ** 62n) })],
  },
  {
    id: 'declared-2e62-fragment',
    about: 'A vast fragment keeps its flags and an exact bytesleft.',
    send: [text('one', MORE), continuation(20, { fin: false, declared: toInt64(2n ** 62n + 1n) })],
  },
  {
    id: 'text-1-mib',
    about: 'offset and bytesleft stay exact through a frame of a megabyte.',
    send: [text(MIB + 1), text('next')],
    also: [
      'callback+tls',
      'recv+tls',
      'multi+bufsize-100000',
      'recv+buflen-200000',
      'recv+buflen-200000+bufsize-100000',
      'recv+peek',
      'multi+pause-all',
      'multi+raw',
    ],
  },
  {
    id: 'binary-4-mib',
    about: 'offset and bytesleft stay exact through a frame of four megabytes.',
    send: [binary(4 * MIB + 3), text('next')],
  },
  { id: 'binary-17-mib', about: 'offset stays exact past 2^24.', send: [binary(17 * MIB)] },
  {
    id: 'fragments-1-mib',
    about: 'Fragments of a megabyte each start at offset 0.',
    send: [binary(bytes(MIB, 1), MORE), continuation(bytes(MIB, 2))],
  },
];

export const slow: Scenario[] = [
  {
    id: 'binary-5-gib',
    about: 'offset stays exact past 2^32, and memory stays flat.',
    send: [binary(bytes(5 * 2 ** 30, 1)), text('next')],
  },
];
