import { binary, close, hex, ping, pong, range, text } from '../frames.ts';
import { IDLE, inThreeCuttings, type Scenario } from '../scenario.ts';

export const pings: Scenario[] = [
  ...inThreeCuttings({
    id: 'then-text',
    about: 'A ping is answered with its own payload.',
    send: [ping('are you there'), text('after')],
    cross: 'features',
    also: ['callback+raw+noautopong', 'multi+raw+noautopong'],
  }),
  {
    id: 'binary-payload',
    about: 'A pong echoes bytes that are not text.',
    send: [ping(hex('00 ff fe fd fc fb 00 ff')), binary('after')],
  },
  {
    id: 'after-text',
    about: 'A ping behind a message does not touch its record.',
    send: [text('before'), ping('p'), text('after')],
  },
  {
    id: 'after-pong',
    about: 'An unasked pong gets no answer, and the ping after it does.',
    send: [pong('unasked'), ping('asked'), text('after')],
  },
  {
    id: 'then-close',
    about: 'A ping just before the close may go unanswered, and the close still arrives.',
    send: [ping('late'), close()],
  },
  ...inThreeCuttings({
    id: 'ten',
    about: 'Of ten pings in a row, at least the last is answered, and the pongs keep their order.',
    send: [...range(0, 9).map((n) => ping(`ping-${n}`)), text('after')],
    also: ['callback+noautopong', 'recv+noautopong'],
  }),
  {
    id: 'shorter-after-longer',
    about: 'A pong has no bytes left over from an earlier, longer one.',
    send: [ping(125), text('a'), ping('xy'), text('b'), ping(), text('c')],
    cuts: 'frames',
  },
  {
    id: 'while-half-sent',
    about:
      "A ping that comes while the application's own frame is half sent is answered after that frame, not inside it.",
    // The ping is as long as the half that is still to be sent.
    send: [text('one'), ping('7 bytes'), text('two'), text('three'), text('four')],
    cuts: 'frames',
    also: ['recv+halves', 'recv+send', 'recv+noautopong+halves'],
  },
  {
    id: 'last-while-half-sent',
    about: "A ping does not become the rest of the application's half-sent frame.",
    send: [text('one'), ping('7 bytes')],
    cuts: 'frames',
    also: ['callback+halves', 'multi+halves', 'recv+halves', 'recv+send'],
  },
  {
    id: 'same-payload-twice',
    about: 'Two equal pings get at most two pongs.',
    send: [ping('same'), text('a'), ping('same'), text('b')],
    cuts: 'frames',
  },
  {
    id: 'all-along',
    about: 'Pings are still answered late in a connection.',
    send: range(1, 120).flatMap((n) => [ping(`ping ${n}`), text(`text ${n}`)]),
    also: ['callback+tls', 'recv+tls'],
  },
  {
    id: 'raw-under-recv',
    about: 'In raw mode curl_ws_recv gives a ping to the application, and libcurl sends no pong.',
    send: [ping('abc'), text('hi'), ping(), IDLE, close()],
    only: ['recv+raw', 'multirecv+raw', 'recv+raw+noautopong', 'recv+raw+send', 'recv+raw+buflen-1'],
  },
];
