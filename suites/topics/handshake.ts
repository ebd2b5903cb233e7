import { binary, close, continuation, frame, MORE, ping, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

const early = (id: string, what: string, rest: Omit<Scenario, 'id' | 'about'>): Scenario => ({
  id,
  about: `${what} in the same write as the 101 response.`,
  withHandshake: true,
  ...rest,
});

export const handshake: Scenario[] = [
  early('one-frame', 'A frame is', { send: [text('early')] }),
  early('several-frames', 'Three frames, and the start of a fourth, are', {
    send: [text('one'), binary('two'), text('three'), binary('four and more'), close()],
    cuts: [23],
    cross: 'features',
  }),
  early('half-a-header', 'The first byte of a header is', { send: [binary(300)], cuts: [1] }),
  early('first-fragment', 'The first fragment of a message is', {
    send: [text('one', MORE), continuation('two')],
    cuts: 'frames',
  }),
  early('ping', 'A ping is', {
    send: [ping('early'), text('after')],
    cuts: 'frames',
    also: ['callback+noautopong', 'recv+noautopong', 'callback+tls'],
  }),
  early('empty-frame', 'An empty frame is', { send: [text(), text('after')], cuts: 'frames' }),
  early('close', 'The close is', { send: [close()] }),
  early('large-frame', 'A frame larger than the receive buffer is', { send: [binary(30_000), text('after')] }),
  early('violation', 'A good frame and a reserved opcode are', { send: [text('good'), frame(3, 'bad')] }),
];
