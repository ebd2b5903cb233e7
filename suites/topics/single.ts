import { binary, close, hex, ping, pong, range, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

const everyByte = hex(
  range(0, 255)
    .map((byte) => byte.toString(16).padStart(2, '0'))
    .join(''),
);

export const single: Scenario[] = [
  {
    id: 'text',
    about: 'A text frame is TEXT alone, at offset 0 with nothing left.',
    send: [text('Hello')],
    cross: 'features',
  },
  { id: 'binary', about: 'A binary frame is BINARY alone.', send: [binary(hex('00 01 fe ff'))] },
  { id: 'binary-every-byte', about: 'All 256 byte values pass unchanged.', send: [binary(everyByte)] },
  {
    id: 'binary-like-frames',
    about: 'A payload that looks like frames is only payload.',
    send: [binary(hex('81 01 41 89 00 88 00'))],
  },
  { id: 'text-with-nul', about: 'A NUL does not end a text.', send: [text('be\0fore\0')] },
  { id: 'text-multibyte', about: 'len counts bytes, not characters.', send: [text('é€𝄞')] },
  {
    id: 'ping',
    about: 'A lone ping is shown whole or not at all.',
    send: [ping('ping')],
    also: ['callback+noautopong', 'recv+noautopong'],
  },
  { id: 'pong', about: 'A pong that nobody asked for is delivered as PONG.', send: [pong('pong')] },
  { id: 'close', about: 'A close frame is delivered as CLOSE, with its body.', send: [close(1000, 'bye')] },
  { id: 'nothing', about: 'A connection with no frame gives no chunk.', send: [] },
];
