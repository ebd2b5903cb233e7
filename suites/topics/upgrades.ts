// Handshakes as real servers and proxies make them, those that must be refused, and the request itself.
import type { Client, Handshake } from '../../model/case/case.ts';
import { ACCEPT, UPGRADE_HEADERS } from '../../model/case/handshake.ts';
import { say } from '../actions.ts';
import { binary, close, ping, text } from '../frames.ts';
import { type Scenario, waitFor } from '../scenario.ts';

const SEND = [text('one'), binary('two'), close()];
const EVERY_DRIVER = ['callback', 'multi', 'socket', 'recv', 'multirecv', 'easyrecv'];
const TWO_WAYS = ['callback', 'recv'];
const [UPGRADE = '', CONNECTION = '', ACCEPTED = ''] = UPGRADE_HEADERS;

const answered = (id: string, about: string, handshake: Handshake, rest: Partial<Scenario> = {}): Scenario => ({
  id,
  about,
  send: SEND,
  handshake,
  only: TWO_WAYS,
  ...rest,
});

const EXTRA: Record<string, string[]> = {
  'content-length-0': ['Content-Length: 0'],
  'content-length-3': ['Content-Length: 3'],
  chunked: ['Transfer-Encoding: chunked'],
  'content-encoding': ['Content-Encoding: gzip'],
  'common-headers': [
    'Server: example',
    'Date: Tue, 01 Jan 2030 00:00:00 GMT',
    'Set-Cookie: a=b',
    'Keep-Alive: timeout=5',
  ],
};

const good: Scenario[] = [
  answered(
    'usual',
    'The request is valid, and each connection has a key of its own.',
    {},
    {
      only: [
        ...EVERY_DRIVER,
        'callback+tls',
        'recv+tls',
        'callback+reused',
        'recv+duplicated',
        'multi+parallel',
        'callback+raw',
      ],
    },
  ),
  answered(
    'cut-at-every-byte',
    'A 101 that comes byte by byte opens the connection.',
    { cuts: 'every' },
    { only: EVERY_DRIVER },
  ),
  answered(
    'cut-in-a-header',
    'A 101 that is cut inside a header opens the connection.',
    { cuts: [9, 45] },
    { only: [...EVERY_DRIVER, 'socket+tls', 'recv+tls'] },
  ),
  // The usual head has 129 bytes.
  answered(
    'cut-in-the-last-line',
    'Frames that come with the last byte of the 101 are delivered.',
    { cuts: [128] },
    { withHandshake: true, only: EVERY_DRIVER },
  ),
  ...Object.entries(EXTRA).flatMap(([id, extraHeaders]) => [
    answered(
      id,
      `A 101 with ${extraHeaders.map((line) => line.replace(/:.*/, '')).join(', ')} opens the connection as any other.`,
      { extraHeaders },
    ),
    answered(
      `${id}-with-frames`,
      `Frames in the write of a 101 with ${extraHeaders[0]} are delivered.`,
      { extraHeaders },
      { withHandshake: true },
    ),
  ]),
  answered(
    'long-head',
    'Frames behind a head of 21 KB are delivered.',
    { extraHeaders: ['A', 'B', 'C'].map((name) => `X-${name}: ${'x'.repeat(7000)}`) },
    { withHandshake: true },
  ),
  answered('other-spelling', 'Names and tokens of the 101 are read without regard to case, and Connection is a list.', {
    headers: ['upgrade: WebSocket', 'CONNECTION: keep-alive, upgrade', `sec-websocket-accept:  ${ACCEPT} `],
  }),
  answered('after-103', 'A 103 before the 101 changes nothing.', { interim: [103] }, { only: EVERY_DRIVER }),
  answered(
    'after-100-with-frames',
    'A 100, the 101 and frames may be one write.',
    { interim: [100] },
    { withHandshake: true },
  ),
  answered(
    'offered-subprotocol',
    'A subprotocol that the application offered is accepted.',
    { extraHeaders: ['Sec-WebSocket-Protocol: chat'] },
    {
      application: { headers: ['Sec-WebSocket-Protocol: other, chat'] },
    },
  ),
];

const BAD: [id: string, what: string, headers: string[]][] = [
  [
    'wrong-accept',
    'with a wrong Sec-WebSocket-Accept',
    [UPGRADE, CONNECTION, `Sec-WebSocket-Accept: ${'A'.repeat(27)}=`],
  ],
  ['no-accept', 'without Sec-WebSocket-Accept', [UPGRADE, CONNECTION]],
  [
    'unasked-extension',
    'with an extension that was not offered',
    [...UPGRADE_HEADERS, 'Sec-WebSocket-Extensions: permessage-deflate'],
  ],
  [
    'unasked-subprotocol',
    'with a subprotocol that was not offered',
    [...UPGRADE_HEADERS, 'Sec-WebSocket-Protocol: chat'],
  ],
  ['no-upgrade', 'without Upgrade', [CONNECTION, ACCEPTED]],
  ['other-upgrade', 'that upgrades to another protocol', ['Upgrade: other', CONNECTION, ACCEPTED]],
  ['no-connection', 'without Connection', [UPGRADE, ACCEPTED]],
];

const refused: Scenario[] = [
  ...BAD.map(([id, what, headers]) => answered(id, `A 101 ${what} fails the transfer.`, { headers })),
  ...[204, 302, 401, 426, 500].map((status) =>
    answered(
      `status-${status}`,
      `A ${status} in answer to the upgrade fails.`,
      { status },
      { send: [], response: 'refused', only: [...TWO_WAYS, 'socket'] },
    ),
  ),
];

const asking = (id: string, about: string, application: Partial<Client>, rest: Partial<Scenario> = {}): Scenario => ({
  id,
  about,
  send: SEND,
  application,
  only: TWO_WAYS,
  ...rest,
});

const OWN: Record<string, string> = {
  version: 'Sec-WebSocket-Version: 13',
  key: 'Sec-WebSocket-Key: Y29uZm9ybWFuY2Ugc3VpdA==',
  upgrade: 'Upgrade: websocket',
  connection: 'Connection: keep-alive, Upgrade',
  host: 'Host: example.test',
};

const requests: Scenario[] = [
  asking('own-headers', "The application's further headers go out beside libcurl's.", {
    headers: ['Origin: http://example.test', 'Sec-WebSocket-Protocol: chat', 'X-Empty;', 'Accept:'],
  }),
  ...Object.entries(OWN).map(([id, line]) =>
    asking(`own-${id}`, `The application's "${line}" goes out in place of libcurl's.`, { headers: [line] }),
  ),
  asking('own-keep-alive', "The application's own Connection goes out, and should keep the Upgrade token.", {
    headers: ['Connection: keep-alive'],
  }),
  asking('proxy-from-environment', 'ws_proxy names the proxy of a ws URL.', { proxy: 'environment' }),
  asking(
    'tunnel',
    'Both directions work through a CONNECT tunnel.',
    { proxy: 'tunnel', actions: [say('text', 'hello')] },
    {
      send: [text('one'), ping('beat'), text('two'), waitFor('pong'), close()],
      only: [...EVERY_DRIVER.filter((driver) => driver !== 'easyrecv'), 'callback+tls', 'recv+tls', 'socket+tls'],
    },
  ),
  asking(
    'tunnel-with-frames',
    'Frames that come with the 101 through a tunnel are delivered.',
    { proxy: 'tunnel' },
    { withHandshake: true },
  ),
  asking(
    'proxy',
    'An HTTP proxy is asked for a tunnel, though the application did not ask for one.',
    { proxy: 'plain' },
    { only: [...TWO_WAYS, 'callback+tls'] },
  ),
  asking(
    'proxy-with-tunnel',
    'An HTTP proxy is asked for a tunnel when the application asks for one.',
    { proxy: 'tunnel' },
    { only: ['callback', 'easyrecv'] },
  ),
];

export const upgrades: Scenario[] = [...good, ...refused, ...requests];
