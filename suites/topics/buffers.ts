// A CURLOPT_BUFFERSIZE above 16 KiB. libcurl then decodes more at once than one chunk may hold.
import { binary, bytes, close, continuation, MORE, ping, text } from '../frames.ts';
import { IDLE, type Scenario, waitFor } from '../scenario.ts';

const LARGE = 'multi+bufsize-100000';
const END = [text('next'), IDLE, close()];

const large = (id: string, what: string, send: Scenario['send'], only = [LARGE], cuts?: number[]): Scenario => ({
  id,
  about: `Each chunk of ${what} has a record of its own, whatever the size of the buffer.`,
  send,
  only,
  ...(cuts && { cuts }),
});

export const buffers: Scenario[] = [
  ...[16_384, 16_385, 32_768, 32_769, 49_152].map((size) =>
    large(`frame-of-${size}`, `a frame of ${size} bytes`, [binary(size), ...END]),
  ),
  large(
    'one-frame',
    'a large frame',
    [binary(50_000), ...END],
    [
      'callback+bufsize-100000',
      'socket+bufsize-100000',
      'multi+bufsize-20000',
      'multi+bufsize-10000000',
      'multi+tls+bufsize-100000',
      ...[
        'pause-0',
        'pause-1',
        'pause-2',
        'pause-3',
        'pause-all',
        'twice-1',
        'outside-0',
        'fail-1',
        'send',
        'parallel',
        'reused',
        'raw',
      ].map((feature) => `${LARGE}+${feature}`),
    ],
  ),
  large(
    'two-frames',
    'two large frames in one read',
    [binary(bytes(20_000, 1)), text(bytes(35_000, 2)), ...END],
    [LARGE, `${LARGE}+pause-2`],
  ),
  large(
    'behind-small-frame',
    'a large frame behind a small one',
    [text('one'), binary(40_000), ...END],
    [LARGE, `${LARGE}+pause-0`],
  ),
  large('fragments', 'two large fragments', [text(bytes(20_000, 1), MORE), continuation(bytes(35_000, 2)), ...END]),
  large(
    'after-short-read',
    'a frame whose first read is short',
    [binary(50_000), ...END],
    [LARGE, `${LARGE}+pause-2`],
    [104],
  ),
  large('two-long-reads', 'a frame that takes two long reads', [binary(60_000), ...END], [LARGE], [25_000]),
  large('around-ping', 'two large frames around a ping', [
    binary(20_000),
    ping('beat'),
    binary(20_001),
    waitFor('pong'),
    close(),
  ]),
];
