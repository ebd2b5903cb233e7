import { binary, close, closeOfSize, closeWithBody, hex, ping, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

const VALID_CODES = [1000, 1001, 1002, 1003, 1007, 1008, 1009, 1010, 1011, 3000, 3999, 4000, 4999];
const INVALID_CODES = [0, 999, 1004, 1005, 1006, 1016, 1100, 2000, 2999, 5000, 65535];

export const closing: Scenario[] = [
  {
    id: 'after-text',
    about: 'A close after a message is CLOSE alone.',
    send: [text('last words'), close(1001, 'going away')],
    cross: 'features',
  },
  {
    id: 'no-body-after-text',
    about: 'A close with no body is delivered after the message before it.',
    send: [text('last words'), closeWithBody()],
  },
  {
    id: 'full-body',
    about: 'A close holds a code and up to 123 bytes of reason.',
    send: [text('last words'), closeOfSize(125)],
  },
  {
    id: 'one-byte',
    about: 'A close of one byte is rejected, or delivered as it is.',
    send: [closeWithBody(hex('03'))],
  },
  ...VALID_CODES.map(
    (code): Scenario => ({
      id: `code-${code}`,
      about: `Close code ${code} is delivered in network byte order.`,
      send: [close(code)],
    }),
  ),
  ...INVALID_CODES.map(
    (code): Scenario => ({
      id: `bad-code-${code}`,
      about: `Close code ${code} may not be sent: it is rejected, or delivered as it is.`,
      send: [close(code)],
    }),
  ),
  ...Object.entries({ text: text('too late'), ping: ping('too late'), close: close(1001) }).map(
    ([type, late]): Scenario => ({
      id: `then-${type}`,
      about: `A ${type} after the close is withheld, or delivered correctly.`,
      send: [close(), late],
    }),
  ),
  {
    id: 'then-text-later',
    about: 'Text in a later write than the close is withheld, or delivered correctly.',
    send: [close(), text('too late')],
    cuts: 'frames',
  },
  {
    id: 'after-large-message',
    about: 'A close does not overtake the large message before it.',
    send: [binary(256 * 1024), close(), ping()],
  },
];
