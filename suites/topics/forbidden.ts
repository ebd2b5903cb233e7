// Calls that the documents forbid. They may fail or not, but no illegal frame may reach the wire, and a later send
// that returns OK must arrive.
import type { Action } from '../../model/case/case.ts';
import { FLAG } from '../../model/trace/trace.ts';
import { CLOSE_BODY, CONT, part, say, saying } from '../actions.ts';
import { closeOfSize } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

const AFTER = say('text', 'after');
const CONTROL = ['ping', 'pong', 'close'] as const;

const misuse = (id: string, what: string, actions: Action[], only?: string[]): Scenario =>
  saying(id, `${what} puts no illegal frame on the wire.`, [say('binary', 'before'), ...actions, AFTER], only);

const withFlags = (flags: number): Action => say('text', 'odd', { flags });

export const forbidden: Scenario[] = [
  ...CONTROL.flatMap((type) => {
    const long = type === 'close' ? closeOfSize(126).payload : 126;
    return [
      misuse(`long-${type}`, `A ${type} of 126 bytes`, [say(type, long)]),
      misuse(`long-${type}-in-parts`, `A ${type} that is announced with 126 bytes`, [part(type, long, 126)], ['recv']),
      misuse(`fragmented-${type}`, `A ${type} with CONT`, [say(type, type === 'close' ? CLOSE_BODY : 'odd', CONT)]),
    ];
  }),
  misuse('no-type', 'A send with no type', [say('none', 'odd')]),
  misuse('only-cont', 'A send with CONT and no type, outside a message,', [say('none', 'odd', CONT)]),
  misuse('text-and-binary', 'A send with TEXT and BINARY', [withFlags(FLAG.TEXT | FLAG.BINARY)]),
  misuse('text-and-ping', 'A send with TEXT and PING', [withFlags(FLAG.TEXT | FLAG.PING)]),
  misuse('unknown-flag', 'A send with a flag that no page lists', [withFlags(FLAG.TEXT | 0x1000)]),
  misuse('other-type-in-message', 'A BINARY fragment in a TEXT message', [
    say('text', 'one', CONT),
    say('binary', 'two'),
  ]),
  misuse('long-ping-in-message', 'A ping of 126 bytes between two fragments', [
    say('text', 'one', CONT),
    say('ping', 126),
    say('text', 'two'),
  ]),
  misuse('fragsize-without-offset', 'A fragsize without CURLWS_OFFSET', [
    say('text', 'odd', { fragsize: 9, flags: FLAG.TEXT }),
  ]),
  misuse('frame-inside-frame', 'A new frame while the last one lacks bytes', [
    part('text', 'one', 12),
    say('ping', 'odd'),
    part('text', 'x'),
  ]),
  misuse('long-first-part', 'A first part that is longer than its frame', [part('text', 'four', 3)], ['recv']),
  misuse(
    'long-later-part',
    'A part that is longer than the rest of its frame',
    [part('text', 'one', 6), part('text', 'four')],
    ['recv'],
  ),
  misuse(
    'flags-in-raw-mode',
    'A send with flags in raw mode',
    [say('text', 'odd', { flags: FLAG.TEXT })],
    ['easyrecv', 'callback+raw'],
  ),
];
