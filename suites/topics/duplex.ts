// Sending and receiving at once: what arrives at each point of a send, and what a send does to the record.
import { atChunk, CLOSE_BODY, CONT, part, say } from '../actions.ts';
import { binary, close, continuation, MORE, ping, pong, text } from '../frames.ts';
import { IDLE, type Scenario, waitFor } from '../scenario.ts';

const PONG = waitFor('pong');
const DRIVERS = ['recv', 'callback', 'socket'];

const FRAGMENTS = [
  ...atChunk(0, say('text', 'one', CONT)),
  ...atChunk(1, say('text', 'two', CONT)),
  ...atChunk(2, say('text', 'three')),
];
const PARTS = [
  ...atChunk(0, part('binary', 100, 300)),
  ...atChunk(1, part('binary', 101)),
  ...atChunk(2, part('binary', 99)),
];

const duplexCase = (id: string, about: string, rest: Omit<Scenario, 'id' | 'about'>): Scenario => ({
  id,
  about,
  cuts: 'frames',
  only: DRIVERS,
  ...rest,
});

export const duplex: Scenario[] = [
  ...[1, 2].flatMap((gap) => {
    const messages = [text('a'), text('b'), text('c')];
    return [
      duplexCase(
        `ping-after-fragment-${gap}`,
        `A ping that comes after the application's fragment ${gap} is answered between the fragments.`,
        {
          send: [...messages.slice(0, gap), ping('beat'), PONG, ...messages.slice(gap), IDLE, close()],
          application: { actions: FRAGMENTS },
        },
      ),
      duplexCase(
        `ping-after-part-${gap}`,
        `A ping that comes after part ${gap} of the application's frame is answered after that frame.`,
        {
          send: [...messages.slice(0, gap), ping('beat'), ...messages.slice(gap), PONG, close()],
          application: { actions: PARTS },
          only: ['recv', 'multi'],
        },
      ),
    ];
  }),
  duplexCase('fragments-both-ways', 'Each side sends a fragmented message, and neither state touches the other.', {
    send: [binary('a', MORE), continuation('b', MORE), continuation('c'), IDLE, close()],
    application: { actions: FRAGMENTS },
  }),
  duplexCase('whole-frames-in-a-message', 'The application sends whole messages while it receives a fragmented one.', {
    send: [text('a', MORE), continuation('b', MORE), continuation('c'), IDLE, close()],
    application: { actions: [say('binary', 'whole', { at: 'every' })] },
  }),
  duplexCase('parts-both-ways', 'A frame is sent in parts while another arrives in chunks.', {
    send: [text('abcdefghi'), IDLE, close()],
    cuts: [5, 8],
    application: { actions: PARTS },
  }),
  duplexCase('controls-while-in-parts', 'A pong and an empty message that arrive leave a half-sent frame alone.', {
    send: [text('a'), pong('unasked'), binary('b'), text(), IDLE, close()],
    application: { actions: PARTS },
  }),
  duplexCase('large-both-ways', 'Large frames cross each other.', {
    send: [text('go'), binary(300_000), IDLE, close()],
    application: { actions: [say('binary', 300_000)] },
    only: [...DRIVERS, 'recv+tls', 'multi+tls'],
  }),
  duplexCase('own-ping', "The pong to the application's ping is delivered.", {
    send: [text('go'), waitFor('ping'), pong('there?'), close()],
    application: { actions: [say('ping', 'there?')] },
  }),
  duplexCase('own-pong', 'With NOAUTOPONG, the application answers a ping inside its own message.', {
    send: [text('a'), ping('beat'), PONG, text('b'), IDLE, close()],
    application: {
      actions: [
        ...atChunk(0, say('text', 'one', CONT)),
        ...atChunk(1, say('pong', 'beat')),
        ...atChunk(2, say('text', 'two')),
      ],
    },
    only: DRIVERS.map((driver) => `${driver}+noautopong`),
  }),
  duplexCase('own-close', 'What the server still sends after the application has sent CLOSE is delivered.', {
    send: [text('go'), waitFor('close'), text('last'), close(1000, 'bye')],
    application: { actions: [say('close', CLOSE_BODY)] },
  }),
];
