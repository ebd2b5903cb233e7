// All that the judge lets pass without checking it. Each matter needs a document that leaves it open, and is counted.
import type { OpenMatter } from '../model/rule.ts';
import { page, rfc, type Source } from './sources.ts';

const TABLE = {
  'pong-for-a-later-ping': [
    'A ping may go unanswered when a later one is answered and the server did not wait.',
    rfc('5.5.3'),
  ],
  'pong-while-closing': ['No pong is owed once a CLOSE has come, or the connection has failed.', rfc('5.5.2', '7.1.7')],
  'pong-behind-own-frame': [
    'A pong cannot interrupt a frame that the application never finishes.',
    page('libcurl-ws', '8.12.0'),
  ],
  'send-while-closing': [
    'A send may fail, or be lost, once the connection is closing or has failed.',
    rfc('5.5.1', '7.1.7'),
  ],
  'forbidden-call': [
    'The page forbids some calls, and does not say what they or later calls return. Only the wire is judged then.',
    page('curl_ws_send', '7.86.0'),
  ],
  'frame-never-completed': [
    'A frame that fits in one chunk may be held until it is whole, which a truncated one never is.',
    page('libcurl-ws', '8.2.0'),
  ],
  'frames-after-close': ['A peer discards what it receives after a CLOSE.', rfc('1.4', '5.5.1')],
  'frames-after-refusal': [
    'A library may refuse a frame that only its sender was forbidden to send.',
    rfc('10.7', '7.1.7'),
  ],
  'frames-behind-a-reset': [
    'A pong that meets a reset fails the connection. Only a trace that does not show libcurl idle by then leaves this open.',
    rfc('7.2.1', '7.1.7'),
  ],
  'result-code': [
    'No page says which result a violation gives, or a connection that ends without a CLOSE.',
    rfc('7.1.5', '7.1.7'),
  ],
  'body-of-a-refusal': [
    'The body of a refused upgrade is handled as HTTP has it, and need not be delivered.',
    rfc('4.1'),
  ],
  'where-a-read-ended': [
    "A known defect needs one of libcurl's reads or buffers to end at a place, and the trace cannot show that one did.",
    page('CURLOPT_BUFFERSIZE', '7.86.0'),
  ],
} satisfies Record<string, [text: string, source: Source]>;

export type MatterId = keyof typeof TABLE;

export const OPEN_MATTERS: OpenMatter[] = Object.entries(TABLE).map(([id, [text, source]]) => ({ id, text, source }));
