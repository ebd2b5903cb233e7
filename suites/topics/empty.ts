import { binary, close, closeWithBody, continuation, DATA, MORE, ping, pong, range, text } from '../frames.ts';
import { inThreeCuttings, type Scenario } from '../scenario.ts';

/** Each way in which some of three fragments can be empty: `eff` has an empty first one. */
const PATTERNS = ['eff', 'fef', 'ffe', 'eef', 'efe', 'fee', 'eee'];

export const empty: Scenario[] = [
  {
    id: 'text',
    about: 'An empty text message is delivered, with len 0.',
    send: [text()],
    also: ['callback+pause-0', 'multi+pause-0', 'multi+fail-0', 'recv+peek'],
  },
  { id: 'binary', about: 'An empty binary message is delivered, with len 0.', send: [binary()] },
  { id: 'pong', about: 'An empty pong is delivered, with len 0.', send: [pong()] },
  { id: 'close', about: 'A close with no body is delivered, with len 0.', send: [closeWithBody()] },
  {
    id: 'ping',
    about: 'An empty ping gets an empty pong.',
    send: [ping(), text('after')],
    also: ['callback+noautopong', 'multi+noautopong', 'recv+noautopong', 'recv+peek+noautopong'],
  },
  ...inThreeCuttings({
    id: 'among-others',
    about: 'An empty frame keeps its place, and takes nothing from the record before it.',
    send: [text('one'), binary(), text(), binary('four'), pong(), text('six'), close()],
    cross: 'features',
    also: ['multi+pause-1', 'multi+pause-3'],
  }),
  { id: 'fifty-in-a-row', about: 'Empty messages in a row are not merged.', send: range(1, 50).map(() => text()) },
  ...DATA.flatMap(([type, first]) =>
    PATTERNS.map((pattern): Scenario => {
      const [a, b, c] = ['one', 'two', 'three'].map((content, i) => (pattern[i] === 'e' ? '' : content));
      return {
        id: `${type}-fragments-${pattern}`,
        about: 'An empty fragment has its record like any other, and the last one ends the message.',
        send: [first(a, MORE), continuation(b, MORE), continuation(c), text('next')],
      };
    }),
  ),
];
