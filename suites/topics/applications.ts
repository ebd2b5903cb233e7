// What applications get wrong over a correct libcurl. Only programs that report messages get these cases.
import type { Action, Case, Frame, Payload } from '../../model/case/case.ts';
import { type Outgoing, PROGRAM } from '../../model/program/program.ts';
import { binary, bytes, close, continuation, hex, MORE, ping, pong, range, text } from '../frames.ts';
import { READ_AGAIN, type Scenario, STOP_READING, scriptOf, waitFor } from '../scenario.ts';

interface Application extends Pick<Scenario, 'id' | 'about' | 'send' | 'cuts' | 'withHandshake'> {
  /** What the program is told to send. */
  says?: Outgoing[];
  tls?: true;
}

const MIB = 1 << 20;
const say = (type: Outgoing['type'], payload: Payload): Outgoing => ({ type, payload });
const HELLO = say('text', { text: 'Hello' });
const DONE: Frame[] = [text('received'), close()];

const RECEIVING: Application[] = [
  ...range(1, 3).map((inside) => ({
    id: `character-cut-after-${inside}`,
    about: `A character of four bytes is whole, though a chunk ends after ${inside} of them.`,
    send: [text('a𝄞b'), close()],
    cuts: [3 + inside],
  })),
  {
    id: 'characters-across-buffers',
    about: 'A long text of three-byte characters is whole, wherever a buffer ends.',
    send: [text('€'.repeat(24_000)), close()],
  },
  {
    id: 'character-around-pong',
    about: 'A character is whole, though a pong comes between its two fragments.',
    send: [text(hex('61 e2 82'), MORE), pong('p'), continuation(hex('ac 62')), close()],
  },
  {
    id: 'binary-that-reads-as-text',
    about: 'The type of a message comes from its flags, and not from its bytes.',
    send: [binary('plain words'), text('plain words'), binary('in ', MORE), continuation('two'), close()],
  },
  {
    id: 'short-after-long',
    about: 'Nothing of a long message is left over in the short one after it.',
    send: [binary(bytes(70_000, 1), MORE), continuation(bytes(300, 2)), text('a'), text(), binary('b'), close()],
  },
  {
    id: 'equal-messages',
    about: 'Equal messages are each handed over.',
    send: [text('same'), text('same'), text('same'), close()],
  },
  {
    id: 'burst-then-silence',
    about: 'Each of 2,000 messages in one write is handed over, though no more traffic follows.',
    send: range(1, 2000).map((n) => text(`message ${n}`)),
  },
  {
    id: 'cut-pong-in-message',
    about: 'A pong that comes in two chunks is no part of the message around it.',
    send: [text('one', MORE), pong('heartbeat'), continuation('two'), close()],
    cuts: [10],
  },
  {
    id: 'cut-close',
    about: 'A close that comes in three chunks has one code and one reason.',
    send: [text('last'), close(4001, 'grüße')],
    cuts: [9, 13],
  },
];

const SENDING: Application[] = [
  { id: 'send-text', about: 'A text arrives as text.', says: [say('text', { text: 'grüße €𝄞' })], send: DONE },
  {
    id: 'send-binary',
    about: 'Bytes that are no text arrive unchanged, as binary.',
    says: [say('binary', hex('00 ff 00 80 fe'))],
    send: DONE,
  },
  { id: 'send-nul', about: 'A NUL does not end a text.', says: [say('text', { text: 'be\0fore' })], send: DONE },
  {
    id: 'send-empty',
    about: 'An empty message is a message.',
    says: [say('text', { text: '' }), say('binary', { text: '' }), HELLO],
    send: DONE,
  },
  {
    id: 'send-each-encoding',
    about: 'Messages at the edges of the length encodings arrive whole, once and in order.',
    says: [125, 126, 65_535, 65_536, 1].map((size, n) => say(n % 2 ? 'text' : 'binary', bytes(size, n))),
    send: DONE,
  },
  {
    id: 'send-many',
    about: 'A hundred messages arrive in order, and none is joined to another.',
    says: range(1, 100).map((n) => say('text', { text: `message ${n}` })),
    send: DONE,
  },
  {
    id: 'send-1-mib',
    about: 'A message of a megabyte arrives whole, and the next send works.',
    says: [say('binary', bytes(MIB, 1)), HELLO],
    send: DONE,
  },
  {
    id: 'send-to-slow-reader',
    about: 'A message that fills the socket arrives whole once the server reads again, and the next send works.',
    says: [say('binary', bytes(6 * MIB, 1)), HELLO],
    send: [STOP_READING, READ_AGAIN, ...DONE],
  },
  {
    id: 'send-ping',
    about: "The program's ping arrives, and the pong to it is no message.",
    says: [say('ping', { text: 'there?' })],
    send: [pong('there?'), ...DONE],
  },
  { id: 'send-pong', about: "The program's own pong arrives.", says: [say('pong', { text: 'alive' })], send: DONE },
  {
    id: 'send-close',
    about: "The program's close arrives with its code and reason, after its last message.",
    says: [HELLO, say('close', close(4000, 'done').payload)],
    send: [close(4000, 'done')],
  },
];

const OVER_TLS: Application[] = [
  {
    id: 'tls-conversation',
    about: 'Messages, fragments and a ping work over TLS.',
    says: [HELLO],
    send: [text('one', MORE), continuation('two'), ping('beat'), binary(200), waitFor('pong'), close()],
  },
  {
    id: 'tls-buffered',
    about: 'What the TLS library has already read is handed over, though the socket stays silent.',
    send: [binary(100_000), ...range(1, 20).map((n) => text(`message ${n}`))],
  },
  {
    id: 'tls-with-the-101',
    about: 'A message in the TLS record of the 101 is handed over.',
    send: [text('early')],
    withHandshake: true,
  },
];

function caseOf({ says, tls, ...scenario }: Application): Case {
  const actions = says?.map((outgoing) => ({ do: 'send', at: 'open', ...outgoing }) as Action);
  return {
    id: `applications/${scenario.id}/${PROGRAM}`,
    about: scenario.about,
    script: scriptOf(scenario),
    client: { driver: PROGRAM, ...(tls && { tls }), ...(actions && { actions }) },
  };
}

export const applicationCases = (): Case[] =>
  [...RECEIVING, ...SENDING, ...OVER_TLS.map((each): Application => ({ ...each, tls: true }))].map(caseOf);
