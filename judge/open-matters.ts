// All that the judge lets pass without checking it. Each matter needs a document that leaves it open, and is counted.
import type { OpenMatter } from '../model/results/rule.ts';
import { page, rfc, type Source } from './sources.ts';

type Row = [text: string, source: Source];

const TABLE = {
  'pong-for-a-later-ping': [
    'A ping may go unanswered when a later one is answered and the server did not wait for the first pong.',
    rfc('5.5.3'),
  ],
  'pong-while-closing': [
    'A ping need not be answered once a CLOSE has come, or the connection has failed.',
    rfc('5.5.2', '7.1.7'),
  ],
  'pong-behind-own-frame': [
    'A pong cannot interrupt a frame that the application never finishes.',
    page('libcurl-ws', '8.12.0'),
  ],
  'send-while-closing': [
    'A send may fail, or be lost, once the connection is closing or has failed.',
    rfc('5.5.1', '7.1.7'),
  ],
  'forbidden-call': [
    'The man page forbids some calls, and does not say what they or later calls return. After such a call, only the frames on the wire are checked.',
    page('curl_ws_send', '7.86.0'),
  ],
  'frame-never-completed': [
    'libcurl may keep a frame that fits in one chunk until all of it has arrived. If the connection ends first, none of that frame is delivered.',
    page('libcurl-ws', '8.2.0'),
  ],
  'frames-after-close': ['Frames that arrive after a CLOSE may be discarded.', rfc('1.4', '5.5.1')],
  'frames-after-refusal': [
    'A library may fail the transfer at a frame that the server must not send, even where no document requires the client to refuse it.',
    rfc('10.7', '7.1.7'),
  ],
  'frames-behind-a-reset': [
    'Sending a pong on a connection that was reset fails it, so later frames may be lost. This passes only if the trace does not show that libcurl was idle before the reset.',
    rfc('7.2.1', '7.1.7'),
  ],
  'result-code': [
    'No man page says which result code follows a protocol violation, or a reset, or under the write callback a connection that ends without a CLOSE.',
    rfc('7.1.5', '7.1.7'),
  ],
  'body-of-a-refusal': [
    'The body of a refused upgrade is an ordinary HTTP body, and need not be delivered.',
    rfc('4.1'),
  ],
  'after-out-of-memory': [
    'When an allocation fails, libcurl may give an error, and then need not deliver or send any more. The chunks and records that it does give are checked.',
    page('libcurl-errors', '7.86.0'),
  ],
  'where-a-read-ended': [
    "A known defect occurs only if one of libcurl's reads or buffers ends at a certain byte. The trace cannot show whether one did, so the defect is allowed.",
    page('CURLOPT_BUFFERSIZE', '7.86.0'),
  ],
} satisfies Record<string, Row>;

const PROGRAM_TABLE = {
  'invalid-utf8': [
    'Text that is not UTF-8 may be refused, as the RFC requires, or passed on, as libcurl does.',
    rfc('8.1'),
  ],
  'size-limit': ['A program may refuse a message above the limit that it declares.', rfc('10.4')],
  'answer-to-close': [
    'A program may leave the answer to a CLOSE to its user, as libcurl leaves it to the application.',
    page('libcurl-ws', '7.86.0'),
  ],
  'behind-a-defect': [
    'A program depends on the record that libcurl gives it. Once a known defect has made a record wrong, nothing that follows can be predicted.',
    page('curl_ws_meta', '7.86.0'),
  ],
} satisfies Record<string, Row>;

export type MatterId = keyof typeof TABLE | keyof typeof PROGRAM_TABLE;

const mattersIn = (table: Record<string, Row>): OpenMatter[] =>
  Object.entries(table).map(([id, [text, source]]) => ({ id, text, source }));

export const OPEN_MATTERS = mattersIn(TABLE);
/** Those that arise only for a program that reports messages. */
export const PROGRAM_MATTERS = mattersIn(PROGRAM_TABLE);
