/** What the user saw, and the remedy. Likelier ones come first. */
const OF_MESSAGES = {
  'chunk-as-message': 'each chunk became a message: wait until bytesleft is 0',
  'fragment-as-message': 'each fragment became a message: go on collecting while flags has CURLWS_CONT',
  'control-in-message':
    'a control frame inside a message was joined to it, or ended it: keep PING, PONG and CLOSE chunks apart from the message, and go on collecting',
  'control-as-message': 'a control frame became a message: hand over only what has CURLWS_TEXT or CURLWS_BINARY',
  'close-in-pieces':
    'a CLOSE was taken before it was whole: a control frame can come in chunks too, so collect it until bytesleft is 0',
  'stops-at-nul': 'a message was cut at a NUL byte: use the length that libcurl gives, and no C string function',
  'pieces-lost':
    'only a part of a message was kept: append every chunk, since offset counts within a frame and not within the message',
  'empty-ignored': 'a chunk of no bytes was passed over: it is an empty message, or the end of a fragmented one',
  'messages-joined':
    'messages were joined: a message ends where bytesleft is 0 and CURLWS_CONT is clear, and the next starts empty',
  'wrong-type': 'a message has the wrong type: test the bits CURLWS_TEXT and CURLWS_BINARY with &, and keep the type',
  'cut-character': 'text was decoded piece by piece: a chunk can end inside a character, so decode the whole message',
  'unfinished-delivered': 'a message that never ended was handed over: drop what is collected when the connection ends',
  'record-not-read':
    "every chunk became a text message, even a binary one or a CLOSE, so the record is never read: check that libcurl's pointer to it reaches your code with each chunk",
};

/** The common mistakes with libcurl's record and results. */
export const MISTAKES = {
  ...OF_MESSAGES,
  'pong-not-sent': 'pings go unanswered: leave CURLWS_NOAUTOPONG off, or echo each whole ping with CURLWS_PONG',
  'own-pong-wrong':
    'a ping did not get its payload back: it can come in chunks, so collect it until bytesleft is 0, and then send one CURLWS_PONG with all of it, even if that is nothing',
  'waits-too-early':
    'a message waited for more traffic: libcurl buffers, so call curl_ws_recv until it returns CURLE_AGAIN before you wait for the socket',
  'again-as-error': 'CURLE_AGAIN ended the connection: it only means that you must wait for the socket and call again',
  'end-ignored':
    'the end of the connection went unnoticed: stop at CURLE_GOT_NOTHING, and at any error but CURLE_AGAIN',
  'error-swallowed': "a protocol violation looked like a normal end: pass libcurl's error on to the user",
  'short-send':
    'a large message was not sent as one: curl_ws_send can take a part or return CURLE_AGAIN, so call it again with the rest until all is taken',
  'empty-not-sent': 'an empty message was not sent: call curl_ws_send once even for no bytes',
};

export type MistakeId = keyof typeof MISTAKES;

/** The mistakes in making messages of chunks. */
export const MISREADINGS = Object.keys(OF_MESSAGES) as MistakeId[];

/** Only a program that calls curl_ws_recv can make these, or follow their remedies. */
export const MISTAKES_OF_CALLS: MistakeId[] = ['waits-too-early', 'again-as-error', 'end-ignored'];
