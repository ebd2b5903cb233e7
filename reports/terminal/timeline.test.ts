import { expect, test } from 'vitest';
import { libraryOf, sampleResults } from '../../testing/page-sample.ts';
import { renderTimeline } from './timeline.ts';

/** The lines of the events, without their indent. */
function shown(client, events, { script = {}, violations = [] } = {}) {
  const testCase = { id: 'a', about: '', script: { frames: [], ...script }, client };
  const result = { id: 'a', verdict: 'pass', violations, trace: { transfers: [{ events, sent: [] }] } };
  const text = renderTimeline(sampleResults(), testCase, libraryOf('8.23.0'), result);
  return text
    .split('\n\n')[1]
    .split('\n')
    .map((line) => line.trim().replace(/ +/g, ' '));
}

const sending = (keys) => ({ do: 'send', at: 'open', payload: { text: 'hi' }, ...keys });
const SENT = { is: 'send', code: 0, action: 0 };

test.each([
  ['recv', {}, 'curl_ws_send with TEXT "hi"'],
  ['recv', { type: 'binary', more: true }, 'curl_ws_send with BINARY|CONT "hi"'],
  ['recv', { fragsize: 9 }, 'curl_ws_send with TEXT|OFFSET "hi", fragsize 9'],
  ['recv', { type: 'none' }, 'curl_ws_send with flags 0 "hi"'],
  ['recv', { inHalves: true }, 'curl_ws_send with TEXT|OFFSET "h", fragsize 2'],
  ['easyrecv', { more: true }, 'curl_easy_send with the raw bytes of TEXT "hi"…'],
  ['easyrecv', { flags: 0 }, 'curl_ws_send with the raw bytes of TEXT "hi"'],
  ['easyrecv', { flags: 1 }, 'curl_ws_send with the raw bytes of TEXT "hi", flags TEXT'],
])('a send under %s with %j', (driver, keys, call) => {
  expect(shown({ driver, actions: [sending(keys)] }, [{ is: 'push-back', action: 0 }, SENT])).toEqual([
    `libcurl ${call} takes only a part, or returns AGAIN (81)`,
    `client calls ${call}: OK (0)`,
  ]);
});

test('a send of format 1 names no action', () => {
  expect(shown({ driver: 'recv', sendAt: [0] }, [{ is: 'send', code: 0 }])).toEqual([
    'client calls curl_ws_send: OK (0)',
  ]);
});

test.each([
  ['multirecv', 'curl_ws_recv'],
  ['easyrecv', 'curl_easy_recv'],
])('%s receives with %s', (driver, name) => {
  const events = [{ is: 'again' }, { is: 'receive', action: 0, code: 43 }];
  expect(shown({ driver, actions: [{ do: 'receive', at: 'after' }] }, events)).toEqual([
    `libcurl ${name} returns AGAIN (81)`,
    `client calls ${name}: BAD_FUNCTION_ARGUMENT (43)`,
  ]);
});

test('an upload says what each read gave, and equal reads fold', () => {
  const actions = [
    { do: 'start-frame', at: 'upload', type: 'binary', fragsize: 702 },
    sending({ at: 'upload', payload: { size: 700 } }),
    sending({ at: 'upload' }),
  ];
  const events = [
    { is: 'start-frame', action: 0, code: 0 },
    ...Array(7).fill({ is: 'upload', action: 1, size: 100 }),
    { is: 'upload', action: 2, size: 2 },
    { is: 'upload', size: 0 },
  ];
  expect(shown({ driver: 'socket', actions }, events)).toEqual([
    'client calls curl_ws_start_frame with BINARY, frame_len 702: OK (0)',
    'client returns 100 bytes of [700 bytes] from the read callback',
    '… 5 more such lines',
    'client returns 100 bytes of [700 bytes] from the read callback',
    'client returns "hi" from the read callback',
    'client returns 0 from the read callback, which ends the upload',
  ]);
});

test('a fold hides neither a violation nor a mask that is out of step', () => {
  const heard = (masks) => masks.map((mask) => ({ is: 'heard', opcode: 1, fin: true, mask, length: 0, hex: '' }));
  const masksIn = (masks, more) =>
    shown({ driver: 'recv' }, heard(masks), more)
      .map((line) => /mask (\d+)/.exec(line)?.[1] ?? line[0])
      .join(' ');
  expect(masksIn([0, 1, 2, 3, 4, 5])).toBe('1 … 6');
  expect(masksIn([0, 0, 0, 0, 0])).toBe('1 … 1');
  expect(masksIn([0, 1, 2, 3])).toBe('1 2 3 4');
  expect(masksIn([0, 1, 2, 2, 3, 4])).toBe('1 2 3 3 4 5');
  const violations = [{ rule: 'pong', field: 'pong', expected: 'a', observed: 'b', event: 2 }];
  expect(masksIn([0, 1, 2, 3, 4, 5], { violations })).toBe('1 2 3 ^ 4 5 6');
});

test('a handshake has a line for each header, and says why its 101 must be refused', () => {
  const request = { is: 'request', line: 'GET {path} HTTP/1.1', headers: ['A: \x1b[0m'], route: 'tunnelled' };
  const handshake = { headers: ['Upgrade: websocket', `X-Long: ${'x'.repeat(992)}`] };
  expect(shown({ driver: 'recv' }, [request], { script: { handshake } })).toEqual([
    'server has received the request, tunnelled by the proxy',
    'GET {path} HTTP/1.1',
    'A: \\x1b[0m',
    'server answers with a 101, which must be refused because of Connection',
    'HTTP/1.1 101 Switching Protocols',
    'Upgrade: websocket',
    `X-Long: ${'x'.repeat(52)}… (1,000 bytes)`,
  ]);
});
