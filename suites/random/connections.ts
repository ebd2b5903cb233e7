// How a random server and application get connected.
import fc from 'fast-check';
import type { Client, Handshake } from '../../model/case/case.ts';
import { UPGRADE_HEADERS } from '../../model/case/handshake.ts';
import { withoutUndefined } from '../../model/without-undefined.ts';
import { rarely, weighted } from './choices.ts';

const EXTRA = [
  'Content-Length: 0',
  'Content-Length: 5',
  'Transfer-Encoding: chunked',
  'Content-Encoding: gzip',
  'Set-Cookie: a=b',
  'Sec-WebSocket-Protocol: chat',
  'Sec-WebSocket-Extensions: permessage-deflate',
];

const OWN = [
  'Origin: http://example.test',
  'Sec-WebSocket-Protocol: chat',
  'Sec-WebSocket-Version: 13',
  'Sec-WebSocket-Key: Y29uZm9ybWFuY2Ugc3VpdA==',
  'Upgrade: websocket',
  'Connection: keep-alive, Upgrade',
  'Connection: keep-alive',
  'Accept:',
  'X-Empty;',
];

export const randomHandshake: fc.Arbitrary<Handshake> = fc
  .record({
    status: rarely(10, fc.constantFrom(200, 400, 404, 426, 503)),
    headers: rarely(8, fc.subarray(UPGRADE_HEADERS)),
    extraHeaders: rarely(2, fc.shuffledSubarray(EXTRA, { minLength: 1, maxLength: 1 })),
    interim: rarely(4, fc.array(fc.constantFrom(103, 100), { minLength: 1, maxLength: 2 })),
    cuts: rarely(
      2,
      weighted<Handshake['cuts']>(
        [12, fc.uniqueArray(fc.nat(200), { minLength: 1, maxLength: 3 })],
        [1, fc.constant('every')],
      ),
    ),
  })
  .map(({ status, headers, extraHeaders, ...rest }) =>
    // A refusal has a body, which other headers would frame otherwise.
    withoutUndefined(status ? { status, ...rest } : { headers, extraHeaders, ...rest }),
  );

export const randomRequest: fc.Arbitrary<Pick<Client, 'headers' | 'proxy'>> = fc
  .record({
    headers: rarely(2, fc.shuffledSubarray(OWN, { minLength: 1, maxLength: 3 })),
    proxy: rarely(2, fc.constantFrom('tunnel' as const, 'plain' as const, 'environment' as const)),
  })
  .map(withoutUndefined);
