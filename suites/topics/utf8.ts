import { closeWithBody, continuation, hex, MORE, ping, pong, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

const INVALID = {
  'impossible-bytes': '61 ff fe 62',
  'lone-continuation': '61 80 62',
  overlong: 'c0 af',
  surrogate: 'ed a0 80',
  'beyond-unicode': 'f4 90 80 80',
  'cut-short': '61 e2 82',
};

const bad = hex('ce ba ed a0 80 ff');

export const utf8: Scenario[] = [
  ...Object.entries(INVALID).map(
    ([name, digits]): Scenario => ({
      id: `text-${name}`,
      about: 'Text that is not UTF-8 is delivered unchanged, as TEXT.',
      send: [text(hex(digits)), text('next')],
    }),
  ),
  {
    id: 'first-fragment',
    about: 'A first fragment that is not UTF-8 is delivered unchanged.',
    send: [text(bad, MORE), continuation('two')],
  },
  {
    id: 'last-fragment',
    about: 'A last fragment that is not UTF-8 is delivered unchanged.',
    send: [text('one', MORE), continuation(bad)],
  },
  {
    id: 'character-across-fragments',
    about: 'A fragment may end inside a character.',
    send: [text(hex('61 e2'), MORE), continuation(hex('82'), MORE), continuation(hex('ac 62'))],
  },
  { id: 'character-across-writes', about: 'A chunk may end inside a character.', send: [text('€𝄞')], cuts: 'bytes' },
  { id: 'byte-order-mark', about: 'A byte order mark is not stripped.', send: [text(hex('ef bb bf 61'))] },
  {
    id: 'ping',
    about: 'A ping that is not UTF-8 is answered as it is.',
    send: [ping(bad), text('next')],
    also: ['callback+noautopong', 'recv+noautopong'],
  },
  { id: 'pong', about: 'A pong that is not UTF-8 is delivered unchanged.', send: [pong(bad), text('next')] },
  {
    id: 'close-reason',
    about: 'A close reason that is not UTF-8 is delivered unchanged.',
    send: [closeWithBody(hex('03 e8 ce ba ed a0 80 ff'))],
  },
  {
    id: 'everywhere',
    about: 'No frame is checked for UTF-8, whatever the client.',
    send: [text(bad), pong(bad), ping(bad), text(hex('e2 82')), closeWithBody(hex('03 e8 ff'))],
    cross: 'features',
  },
];
