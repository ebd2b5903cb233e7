// NULL for a buffer or a result. A release that checks for it must survive, and go on.
import { atChunk, say, saying } from '../actions.ts';
import { close, text } from '../frames.ts';
import { IDLE, type Scenario } from '../scenario.ts';

const AFTER = say('text', 'after');

export const nulls: Scenario[] = [
  saying('send-buffer', 'A send of bytes from NULL puts no illegal frame on the wire.', [
    say('text', 'odd', { nullFor: 'buffer' }),
    AFTER,
  ]),
  saying('empty-send-buffer', 'An empty send from NULL puts no illegal frame on the wire.', [
    say('text', '', { nullFor: 'buffer' }),
    AFTER,
  ]),
  saying('sent', 'A send with NULL for its count puts no illegal frame on the wire.', [
    say('text', 'odd', { nullFor: 'sent' }),
    AFTER,
  ]),
  ...(['buffer', 'sent'] as const).map((nullFor) =>
    saying(
      `raw-${nullFor}`,
      `A raw send with NULL for its ${nullFor === 'sent' ? 'count' : nullFor} does not crash.`,
      [say('text', 'odd', { nullFor })],
      ['recv+raw', 'callback+raw'],
    ),
  ),
  {
    id: 'receive-buffer',
    about: 'A call to receive into NULL does not crash, and loses nothing.',
    send: [text('one'), text('two'), IDLE, close()],
    application: { actions: atChunk(0, { do: 'receive', at: 'open', nullFor: 'buffer' }) },
    only: ['recv'],
  },
];
