import type { Case } from '../model/case/case.ts';
import { isProgramCase } from '../model/program/program.ts';
import type { OpenMatter, ReproCheck, Rule } from '../model/results/rule.ts';
import { OPEN_MATTERS, PROGRAM_MATTERS } from './open-matters.ts';
import { page, rfc, type Source } from './sources.ts';

const meta = (since: string): Source => page('curl_ws_meta', since);
const recv = (since: string): Source => page('curl_ws_recv', since);
const overview = (since: string): Source => page('libcurl-ws', since);
const send = (since: string): Source => page('curl_ws_send', since);
const startFrame = page('curl_ws_start_frame', '8.16.0');
const socketAction = page('curl_multi_socket_action', '7.86.0');
const writeFunction = page('CURLOPT_WRITEFUNCTION', '7.86.0');
const pause = page('curl_easy_pause', '7.86.0');

type Remarks = Pick<Rule, 'reading' | 'advisory'>;

const MUST_VALIDATE: Remarks = {
  reading:
    'The first section cited is addressed to the sender. Section 10.7 requires the receiver to validate all input, and the way to refuse a frame is to fail the connection (7.1.7). No record could describe this frame correctly.',
};
const BINDS_SENDER: Remarks = {
  advisory: true,
  reading: 'The section is addressed to the sender, and the frame can still be delivered with a correct record.',
};

/** A rule's sentence, its source, and the checks of a reproducer that show a violation of it. */
type Row = [text: string, source: Source, shownBy: ReproCheck[], remarks?: Remarks];

const TABLE = {
  // The record
  'record-present': [
    'Every chunk of WebSocket data comes with a record, a struct curl_ws_frame.',
    meta('7.86.0'),
    ['chunks'],
  ],
  'record-stays-valid': ['The record stays valid and unchanged until the callback returns.', meta('7.86.0'), ['calls']],
  'null-outside-callback': [
    "Outside the handle's own write callback, curl_ws_meta returns NULL.",
    meta('7.86.0'),
    ['probes'],
  ],
  'null-without-frames': [
    'For an HTTP body, and in raw mode, curl_ws_meta returns NULL.',
    meta('7.86.0'),
    ['chunks'],
    {
      reading:
        'The man page promises NULL where there is no frame to describe, but does not mention raw mode. CURLOPT_WS_OPTIONS(3) says that libcurl handles no frames in raw mode.',
    },
  ],
  'age-is-zero': ['age is 0.', meta('7.86.0'), ['chunks']],
  'offset-in-frame': ["offset is where the chunk belongs in its frame's payload.", meta('7.86.0'), ['chunks']],
  'bytesleft-in-frame': [
    'bytesleft is the number of payload bytes of the frame that follow this chunk.',
    meta('7.86.0'),
    ['chunks'],
  ],
  'len-is-chunk-size': ['len is the length of the chunk.', meta('8.12.0'), ['chunks']],
  'one-frame-per-chunk': ['A chunk is part of a single frame.', overview('8.2.0'), ['chunks']],

  // Its flags
  'type-names-frame': [
    'The flags TEXT, BINARY, CLOSE and PING match the type of the frame that arrived.',
    meta('7.86.0'),
    ['chunks'],
  ],
  'pong-is-flagged': ['A pong has the flag PONG.', meta('8.12.0'), ['chunks']],
  'one-type-flag': ['The type flags exclude each other.', meta('8.12.0'), ['chunks']],
  'type-on-every-fragment': ["Every fragment carries its message's type flag.", recv('8.13.0'), ['chunks']],
  'cont-means-more': ['CONT is set exactly when another fragment of the message follows.', meta('7.86.0'), ['chunks']],
  'cont-only-with-data': ['CONT occurs only with TEXT or BINARY.', meta('8.12.0'), ['chunks']],
  'only-listed-flags': ['flags has only bits that the man page lists.', meta('7.86.0'), ['chunks']],

  // Delivery
  'frames-arrive': [
    'Every frame reaches the application once and in order, except a ping that libcurl answers.',
    rfc('6.2'),
    ['chunks'],
  ],
  'payload-intact': ["A frame's chunks add up to its payload.", rfc('6.2'), ['chunks']],
  'text-unchecked': ['Text is delivered without a check for UTF-8.', meta('7.86.0'), ['chunks']],
  'control-unchecked': ['The payload of a control frame is not checked for UTF-8.', meta('8.12.0'), ['chunks']],
  'control-between-fragments': [
    'Control frames may come between the fragments of a message.',
    meta('8.12.0'),
    ['chunks'],
  ],
  'long-frames': ['A frame may be up to 2^63-1 bytes long.', overview('8.2.0'), ['chunks', 'result']],
  'survives-any-frames': [
    'Whatever arrives, the library neither crashes, hangs nor delivers without end.',
    rfc('10.7'),
    ['survival'],
  ],

  // Protocol violations
  'reserved-bits-rejected': [
    'A frame with a reserved bit is not delivered, and fails the transfer.',
    rfc('5.2'),
    ['chunks', 'result'],
  ],
  'reserved-opcode-rejected': [
    'A frame with a reserved opcode is not delivered, and fails the transfer.',
    rfc('5.2'),
    ['chunks', 'result'],
  ],
  'top-bit-length-rejected': [
    'A length of 2^63 or more is not delivered, and fails the transfer.',
    rfc('5.2', '10.7'),
    ['chunks', 'result'],
    MUST_VALIDATE,
  ],
  'masked-frame-rejected': [
    'A masked frame is not delivered, and fails the transfer.',
    rfc('5.1'),
    ['chunks', 'result'],
  ],
  'long-control-rejected': [
    'A control frame over 125 bytes is not delivered, and fails the transfer.',
    rfc('5.5', '10.7'),
    ['chunks', 'result'],
    MUST_VALIDATE,
  ],
  'fragmented-control-rejected': [
    'A fragmented control frame is not delivered, and fails the transfer.',
    rfc('5.5', '10.7'),
    ['chunks', 'result'],
    MUST_VALIDATE,
  ],
  'stray-continuation-rejected': [
    'A continuation frame with no message open is not delivered, and fails the transfer.',
    rfc('5.4', '10.7'),
    ['chunks', 'result'],
    MUST_VALIDATE,
  ],
  'interleaved-message-rejected': [
    'A message that starts inside a fragmented one is not delivered, and fails the transfer.',
    rfc('5.4', '10.7'),
    ['chunks', 'result'],
    MUST_VALIDATE,
  ],
  'flood-is-bounded': [
    'A server that sends pings and reads nothing cannot make libcurl keep a pong for each.',
    rfc('10.4', '5.5.3'),
    ['memory'],
    {
      reading:
        'An implementation must protect itself against a peer that tries to exhaust its memory, and may answer only the last ping. We send two floods of 512 KiB, and the rule is broken if libcurl has queued 2 MiB of pongs, or has read a whole flood without yet processing what came before it.',
    },
  ],

  // The handshake
  'refused-upgrade-fails': ['A response other than 101 fails the transfer.', rfc('4.1'), ['result']],
  'bad-upgrade-fails': [
    'A 101 fails the transfer if its Upgrade, Connection or Sec-WebSocket-Accept is wrong, or if it names an extension or a subprotocol that was not offered.',
    rfc('4.1'),
    ['result'],
  ],
  'good-upgrade-succeeds': [
    'Any other 101 opens the connection, however it is split across reads and whatever other headers it has.',
    rfc('4.1'),
    ['chunks', 'result'],
  ],
  'request-is-valid': [
    'The request is a GET of HTTP/1.1 with Host, Upgrade, Connection, version 13 and a new key of 16 bytes.',
    rfc('4.1'),
    ['request'],
  ],
  'no-extension-offered': ['libcurl asks for no extension.', overview('8.12.0'), ['request']],
  'own-headers-replace': [
    "A header that the application sets is sent once, in place of libcurl's own.",
    page('CURLOPT_HTTPHEADER', '7.86.0'),
    ['headers'],
  ],
  'proxy-is-tunnelled': [
    'Through an HTTP proxy, the connection is a CONNECT tunnel.',
    rfc('4.1'),
    ['tunnel'],
    {
      reading:
        'The tunnel itself is a SHOULD. But the target of the request must be the resource name or an http URI, and the ws URI that libcurl sends without a tunnel is neither.',
    },
  ],
  'proxy-from-environment': [
    'Without CURLOPT_PROXY, a ws URL goes through the proxy that ws_proxy names.',
    page('libcurl-env', '7.86.0'),
    ['tunnel'],
  ],

  // Pings
  'ping-is-answered': [
    'A ping gets a pong, unless a later ping gets one. If the server waits for the pong, libcurl sends it without needing further input.',
    overview('8.2.0'),
    ['wire'],
    {
      reading:
        'RFC 6455 lets a ping go unanswered only after a CLOSE (5.5.2), or when a later ping is answered instead (5.5.3). So libcurl must have answered the last ping by the time that it goes idle. curl_easy_pause(3) says that nothing is sent under CURLPAUSE_SEND. We take that to be about the data of the application, since the RFC allows no such delay.',
    },
  ],
  'pong-echoes-ping': [
    "A pong carries its ping's payload.",
    rfc('5.5.3'),
    ['wire'],
    { reading: 'libcurl-ws(3) promises the same from 8.12.0. The RFC binds every release.' },
  ],
  'pong-between-frames': [
    'A pong is a frame of its own, never part of one that the application is sending.',
    overview('8.12.0'),
    ['wire'],
  ],
  'ping-whole-or-hidden': [
    'If libcurl answers a ping, the application gets either all of that ping or none of it.',
    overview('8.2.0'),
    ['chunks'],
    {
      reading:
        'No man page says whether an answered ping is delivered. This one says that bytesleft counts data still to arrive, so once a part of a ping is delivered, the rest must follow.',
    },
  ],
  'sends-nothing-else': [
    'libcurl sends no pings, no unasked pongs and no messages of its own.',
    overview('8.2.0'),
    ['wire'],
    {
      reading:
        'The man page rules out pings from 8.2.0, and unasked pongs only from 8.12.0. It leaves the sending of every message to the application. RFC 6455 lets libcurl answer a CLOSE (5.5.1), and send one when it fails the connection (7.1.7).',
    },
  ],
  'noautopong-sends-no-pong': [
    'With NOAUTOPONG, pings go to the application and are not answered.',
    meta('8.14.0'),
    ['chunks', 'wire'],
  ],
  'raw-mode-is-raw': [
    'Raw mode answers no ping. It hands over the wire bytes, or under curl_ws_recv every frame.',
    page('CURLOPT_WS_OPTIONS', '7.86.0'),
    ['chunks', 'wire'],
  ],

  // Sending
  'frame-as-sent': [
    'What the application sends reaches the server once and in order, with its type, its FIN bit and its payload.',
    send('7.86.0'),
    ['sends', 'wire'],
  ],
  'sent-counts-payload': [
    'The counts that curl_ws_send stores in sent add up to the payload bytes that it was given.',
    send('7.86.0'),
    ['sends'],
  ],
  'client-frames-legal': [
    'Whatever the application asks for, each frame is masked, has no reserved bit, uses the shortest length encoding, and has the right opcode for its position in the message. A control frame is unfragmented and has at most 125 bytes.',
    rfc('5.1', '5.2', '5.4', '5.5'),
    ['wire'],
  ],
  'mask-is-fresh': [
    'Each frame has a masking key of its own, which does not follow from the last.',
    rfc('5.3'),
    ['masks'],
    {
      reading:
        'Random keys can repeat. The rule is broken only if at least two frames, and at least one frame in fifty, repeat an earlier key. It is also broken if at least three frames, and one in four, have the last key with one byte changed, or with the same number added as before. By chance either happens less than once in 10^12 connections.',
    },
  ],
  'send-blocks-in-callback': [
    'In a callback, curl_ws_send returns only when all is sent or it has failed.',
    send('8.10.0'),
    ['sends'],
  ],
  'send-never-blocks': [
    'Outside a callback, curl_ws_send returns AGAIN or a short count instead of blocking.',
    send('8.12.0'),
    ['blocking'],
  ],
  'needs-a-connection': [
    'On a handle that has no connection, a call to send or to receive fails.',
    send('7.86.0'),
    ['sends'],
    {
      reading:
        'The functions work on an established connection. Without one nothing can be sent or received, so OK would be false.',
    },
  ],
  'upload-is-framed': [
    'The data from each call of the read callback is sent as one BINARY frame, or as a part of the frame that curl_ws_start_frame began.',
    overview('8.16.0'),
    ['sends', 'wire'],
  ],
  'upload-goes-on': [
    'The read callback is called until it pauses or ends the upload. A read of 0 bytes after curl_ws_start_frame does not end it.',
    startFrame,
    ['wire'],
  ],
  'start-frame-refuses': [
    'curl_ws_start_frame fails inside an unfinished frame, and in raw mode.',
    startFrame,
    ['sends'],
  ],

  // Waiting
  'nothing-held-back': [
    'Before libcurl goes idle, it delivers all the data that has arrived.',
    socketAction,
    ['chunks', 'on-time'],
    {
      reading:
        'An application waits for the sockets and timers that libcurl names, or for the socket after AGAIN. Data that is still in a buffer of libcurl at that point would stay there for as long as the server is silent.',
    },
  ],
  'socket-is-watched': [
    'While a transfer can receive, libcurl has the event loop watch its socket.',
    socketAction,
    ['chunks', 'on-time'],
  ],
  'loop-sleeps': [
    'An idle or paused transfer lets the event loop sleep.',
    page('CURLMOPT_SOCKETFUNCTION', '7.86.0'),
    ['sleep'],
    {
      reading:
        'The callback tells the application which events libcurl waits for. If an event wakes the loop 100 times in a row and libcurl does nothing about it, libcurl was not waiting for it.',
    },
  ],

  // The write callback
  'body-intact': ['An HTTP body reaches the write callback as it was sent.', writeFunction, ['chunks']],
  'chunk-within-max-write-size': ['A chunk is at most CURL_MAX_WRITE_SIZE bytes.', writeFunction, ['calls']],
  'wrong-count-aborts': [
    'A wrong count from the callback ends the transfer with WRITE_ERROR.',
    writeFunction,
    ['calls', 'result'],
  ],
  'pause-redelivers': [
    'A chunk that the callback answered with a pause is delivered again after the unpause.',
    pause,
    ['chunks'],
  ],
  'pause-holds-back': [
    'Neither the write callback nor the read callback is called while it is paused.',
    pause,
    ['calls'],
  ],
  'send-arrives': [
    'curl_ws_send works while frames are being received, in the callback too.',
    page('curl_ws_send', '8.10.0'),
    ['sends', 'wire'],
  ],
  'clean-close-succeeds': [
    'A transfer in which nothing went wrong returns OK.',
    page('curl_easy_perform', '7.86.0'),
    ['result'],
  ],
  'truncation-is-an-error': [
    'A transfer that ends inside a frame does not return OK.',
    rfc('7.2.1'),
    ['result'],
    {
      reading:
        'A client must fail a connection that is lost unexpectedly, and only the result can tell the application of it. This applies to the write callback. curl_ws_recv(3) gives GOT_NOTHING for any closed connection.',
    },
  ],

  // curl_ws_recv
  'recv-within-buflen': ['curl_ws_recv stores at most buflen bytes.', recv('7.86.0'), ['calls']],
  'recv-reports-close': [
    'Once the server has closed the connection, curl_ws_recv returns GOT_NOTHING.',
    recv('7.87.0'),
    ['result'],
  ],
  'recv-again-when-empty': [
    'curl_ws_recv returns AGAIN when, and only when, it must wait for the socket.',
    recv('8.0.0'),
    ['chunks', 'on-time'],
  ],
  'peek-consumes-nothing': [
    'With buflen 0, curl_ws_recv shows the record and consumes no payload.',
    recv('8.12.0'),
    ['chunks', 'calls'],
  ],

  // Memory
  'frees-what-it-took': [
    'Once the application has cleaned up, libcurl has freed every block that it allocated, also after a failed allocation.',
    page('curl_easy_cleanup', '7.86.0'),
    ['leaks'],
    {
      reading:
        'The function frees all resources of the handle. We count the blocks through curl_global_init_mem(3). A block is a leak only if curl_global_cleanup does not free it either.',
    },
  ],

  // Left open by the documents
  'own-connection-keeps-upgrade': [
    "With a Connection header of the application's, the request should still have the token Upgrade.",
    rfc('4.1'),
    [],
    {
      advisory: true,
      reading:
        "An ordinary server refuses the request without it. But CURLOPT_HTTPHEADER(3) lets the application replace a header of libcurl's.",
    },
  ],
  'nothing-after-close': [
    'Frames after a CLOSE need not be delivered.',
    meta('8.12.0'),
    [],
    {
      advisory: true,
      reading:
        'The page says of CLOSE that no more data follows. Like RFC 6455, 5.5.1, that is a duty of the server. Nothing requires the receiver to discard what comes anyway.',
    },
  ],
  'refusal-is-an-http-error': [
    'A refused upgrade should give HTTP_RETURNED_ERROR.',
    {
      name: 'WEBSOCKET.md',
      url: 'https://github.com/curl/curl/blob/master/docs/internals/WEBSOCKET.md',
      since: '7.86.0',
    },
    [],
    { advisory: true, reading: 'Only a design note says so, and no man page does.' },
  ],
  'close-body-is-valid': [
    'A CLOSE of one byte, or with a code that may not be sent, should fail.',
    rfc('7.4'),
    [],
    BINDS_SENDER,
  ],
  'length-is-shortest': ['A length that is not in its shortest encoding should fail.', rfc('5.2'), [], BINDS_SENDER],
} satisfies Record<string, Row>;

/** What binds a program that reports messages, beyond the rules that it shares with a library. */
const PROGRAM_TABLE = {
  'messages-arrive': [
    "Every message reaches the program's user whole, once, in order and with its type.",
    rfc('6.2'),
    [],
  ],
  'message-without-delay': [
    'A message that has arrived is handed over without waiting for more traffic.',
    rfc('6.2'),
    [],
    { reading: 'A message has been received with its last frame. Nothing obliges the server to send more after it.' },
  ],
  'messages-are-sent': [
    'What a program is told to send arrives whole, once, in order and with its type.',
    rfc('6.1'),
    [],
  ],
  'frames-are-legal': ['Each frame that a program sends is masked, and has a legal header.', rfc('5.2', '5.4'), []],
  'close-is-reported': ['A program that reports a CLOSE gives its code and its reason.', rfc('7.1.5', '7.1.6'), []],
  'close-is-no-error': ['A connection that ends with a valid CLOSE ends without an error.', rfc('7.1.4'), []],
  'stays-connected': ['A program does not end a connection on which nothing is wrong.', rfc('7.3'), []],
  'program-survives': ['Whatever arrives, the program neither crashes, hangs nor writes without end.', rfc('10.7'), []],
} satisfies Record<string, Row>;

export type RuleId = keyof typeof TABLE | keyof typeof PROGRAM_TABLE;

const rulesIn = (table: Record<string, Row>): Rule[] =>
  Object.entries(table).map(([id, [text, source, , remarks]]) => ({ id, text, source, ...remarks }));

export const RULES = rulesIn(TABLE);
export const PROGRAM_RULES = rulesIn(PROGRAM_TABLE);

/** The rules and the open matters for the results of these cases. */
export function rulesFor(cases: Case[]): { rules: Rule[]; openMatters: OpenMatter[] } {
  if (!cases.some(isProgramCase)) return { rules: RULES, openMatters: OPEN_MATTERS };
  return { rules: [...RULES, ...PROGRAM_RULES], openMatters: [...OPEN_MATTERS, ...PROGRAM_MATTERS] };
}

const byId = new Map([...RULES, ...PROGRAM_RULES].map((rule) => [rule.id, rule]));

export function ruleOf(id: RuleId): Rule {
  return byId.get(id) as Rule;
}

/** None for an advisory, or for a rule that this version does not know. */
export const reproChecksOf = (rule: string): ReproCheck[] =>
  Object.hasOwn(TABLE, rule) ? TABLE[rule as keyof typeof TABLE][2] : [];
