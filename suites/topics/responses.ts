// Each check of the 101, with what nearly passes it and what passes it in an unusual way (RFC 6455, 4.1).
import { ACCEPT, UPGRADE_HEADERS } from '../../model/case/handshake.ts';
import { close, text } from '../frames.ts';
import { another, type Scenario } from '../scenario.ts';

const SEND = [text('one'), close()];
const [UPGRADE = '', CONNECTION = '', ACCEPTED = ''] = UPGRADE_HEADERS;

/** The key of RFC 6455, 1.3. With it, a wrong value can lie as near to the right one as we like. */
const KNOWN_KEY = ['Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ=='];

const upgrade = (...lines: string[]): string[] => [...lines, CONNECTION, ACCEPTED];
const connection = (...lines: string[]): string[] => [UPGRADE, ...lines, ACCEPTED];
const accept = (...values: string[]): string[] => [
  UPGRADE,
  CONNECTION,
  ...values.map((value) => `Sec-WebSocket-Accept: ${value}`),
];
const protocols = (...values: string[]): string[] => values.map((value) => `Sec-WebSocket-Protocol: ${value}`);
const extensions = (...values: string[]): string[] => values.map((value) => `Sec-WebSocket-Extensions: ${value}`);
const usual = (lines: string[]): string[] => [...UPGRADE_HEADERS, ...lines];

const DEFLATE = 'permessage-deflate';
const WRONG = `${'A'.repeat(27)}=`;

type Response = [id: string, what: string, headers: string[], request?: string[]];

const BAD: Response[] = [
  ['accept-in-capitals', 'the right accept value in capitals', accept('S3PPLMBITXAQ9KYGZZHZRBK+XOO='), KNOWN_KEY],
  [
    'accept-wrong-at-first',
    'an accept value whose first character is wrong',
    accept('t3pPLMBiTxaQ9kYGzzhZRbK+xOo='),
    KNOWN_KEY,
  ],
  [
    'accept-wrong-at-last',
    'an accept value whose last digit is wrong',
    accept('s3pPLMBiTxaQ9kYGzzhZRbK+xOs='),
    KNOWN_KEY,
  ],
  [
    'accept-without-padding',
    'the right accept value without its padding',
    accept('s3pPLMBiTxaQ9kYGzzhZRbK+xOo'),
    KNOWN_KEY,
  ],
  ['accept-cut-short', 'the start of the right accept value', accept('s3pPLMBi'), KNOWN_KEY],
  ['accept-of-another-key', "the accept value of the RFC's example", accept('s3pPLMBiTxaQ9kYGzzhZRbK+xOo=')],
  ['accept-with-a-tail', 'more behind the right accept value', accept(`${ACCEPT}AAAA`)],
  ['accept-with-a-second-word', 'a word behind the right accept value', accept(`${ACCEPT} more`)],
  ['accept-with-a-head', 'more before the right accept value', accept(`AAAA${ACCEPT}`)],
  ['accept-empty', 'an empty accept value', accept('')],
  ['accept-right-then-wrong', 'a right accept value and then a wrong one', accept(ACCEPT, WRONG)],
  ['accept-wrong-then-right', 'a wrong accept value and then a right one', accept(WRONG, ACCEPT)],
  [
    'accept-under-longer-name',
    'the accept value under a longer name',
    [...accept(), `Sec-WebSocket-Accepted: ${ACCEPT}`],
  ],
  ['accept-under-other-name', 'the accept value under another name', [...accept(), `X-${ACCEPTED}`]],
  ['upgrade-with-a-tail', 'Upgrade: websocket2', upgrade('Upgrade: websocket2')],
  ['upgrade-with-a-head', 'Upgrade: no-websocket', upgrade('Upgrade: no-websocket')],
  ['upgrade-cut-short', 'Upgrade: web', upgrade('Upgrade: web')],
  ['upgrade-empty', 'an empty Upgrade', upgrade('Upgrade:')],
  ['upgrade-to-two', 'an upgrade to a second protocol too', upgrade('Upgrade: websocket, other')],
  ['upgrade-right-then-other', 'a second Upgrade to another protocol', upgrade(UPGRADE, 'Upgrade: other')],
  ['upgrade-other-then-right', 'a first Upgrade to another protocol', upgrade('Upgrade: other', UPGRADE)],
  ['connection-keep-alive', 'Connection: keep-alive', connection('Connection: keep-alive')],
  ['connection-with-a-tail', 'Connection: Upgraded', connection('Connection: Upgraded')],
  ['connection-with-a-head', 'Connection: no-upgrade', connection('Connection: keep-alive, no-upgrade')],
  ['connection-cut-short', 'Connection: Up', connection('Connection: Up')],
  ['connection-empty', 'an empty Connection', connection('Connection:')],
  ['connection-under-other-name', 'Proxy-Connection in place of Connection', connection('Proxy-Connection: Upgrade')],
  ['other-protocol', 'another subprotocol than was offered', usual(protocols('other')), protocols('chat')],
  ['protocol-cut-short', 'the start of the offered subprotocol', usual(protocols('chat')), protocols('chat2')],
  ['protocol-with-a-tail', 'more behind the offered subprotocol', usual(protocols('chat2')), protocols('chat')],
  ['protocol-end-of-offer', 'the end of an offered subprotocol', usual(protocols('chat')), protocols('one, superchat')],
  [
    'second-protocol',
    'a second subprotocol that was not offered',
    usual(protocols('chat', 'other')),
    protocols('chat'),
  ],
  [
    'protocol-offered-as-extension',
    'a subprotocol that was offered as an extension',
    usual(protocols('chat')),
    extensions('chat'),
  ],
  ['unknown-extension', 'an unknown extension that was not offered', usual(extensions('x-other'))],
  ['other-extension', 'another extension than was offered', usual(extensions('x-other')), extensions(DEFLATE)],
  ['extension-cut-short', 'the start of the offered extension', usual(extensions('permessage')), extensions(DEFLATE)],
  ['extension-with-a-tail', 'more behind the offered extension', usual(extensions(`${DEFLATE}2`)), extensions(DEFLATE)],
  [
    'second-extension',
    'a second extension that was not offered',
    usual(extensions(`${DEFLATE}, x-other`)),
    extensions(DEFLATE),
  ],
  [
    'second-extension-line',
    'a second line with an extension that was not offered',
    usual(extensions(DEFLATE, 'x-other')),
    extensions(DEFLATE),
  ],
];

const GOOD: Response[] = [
  ['own-key', "the accept value of the application's own key", UPGRADE_HEADERS, KNOWN_KEY],
  [
    'own-key-with-spaces',
    'the accept value of a key that was given among spaces',
    UPGRADE_HEADERS,
    ['sec-websocket-key:   dGhlIHNhbXBsZSBub25jZQ=='],
  ],
  ['reverse-order', 'its headers in reverse order', UPGRADE_HEADERS.toReversed()],
  ['no-spaces', 'no space after its colons', UPGRADE_HEADERS.map((line) => line.replace(' ', ''))],
  ['tabs', 'tabs around its values', UPGRADE_HEADERS.map((line) => `${line.replace(' ', '\t')}\t`)],
  [
    'capitals',
    'names and tokens in capitals',
    ['UPGRADE: WEBSOCKET', 'CONNECTION: UPGRADE', `SEC-WEBSOCKET-ACCEPT: ${ACCEPT}`],
  ],
  [
    'connection-first-of-two',
    'Upgrade as the first token of Connection',
    connection('Connection: Upgrade, keep-alive'),
  ],
  ['connection-without-spaces', 'no spaces between the tokens of Connection', connection('Connection: a,Upgrade,b')],
  [
    'connection-in-first-line',
    'Upgrade in the first of two Connection lines',
    connection(CONNECTION, 'Connection: keep-alive'),
  ],
  [
    'connection-in-second-line',
    'Upgrade in the second of two Connection lines',
    connection('Connection: keep-alive', CONNECTION),
  ],
  [
    'similar-names',
    'headers whose names begin as the checked ones do',
    usual([
      'Upgrade-Insecure-Requests: 1',
      'Connection-Id: 7',
      'Sec-WebSocket-Accepted: no',
      'Sec-WebSocket-Protocols: chat',
      'Sec-WebSocket-Extensions-Known: x',
    ]),
  ],
  ['no-protocol-chosen', 'none of the offered subprotocols', UPGRADE_HEADERS, protocols('chat')],
  ['only-protocol', 'the one offered subprotocol', usual(protocols('chat')), protocols('chat')],
  [
    'first-protocol',
    'the first of three offered subprotocols',
    usual(protocols('chat')),
    protocols('chat, two, three'),
  ],
  [
    'middle-protocol',
    'the second of three offered subprotocols',
    usual(protocols('chat')),
    protocols('chat2,chat,three'),
  ],
  [
    'protocol-of-second-line',
    'a subprotocol from the second line of the offer',
    usual(protocols('chat')),
    protocols('one', 'chat'),
  ],
  ['no-extension-chosen', 'none of the offered extensions', UPGRADE_HEADERS, extensions(DEFLATE)],
  ['offered-extension', 'the offered extension', usual(extensions(DEFLATE)), extensions(DEFLATE)],
  [
    'extension-with-parameters',
    'other parameters for the offered extension',
    usual(extensions(`${DEFLATE}; server_no_context_takeover`)),
    extensions(`${DEFLATE}; client_max_window_bits`),
  ],
  ['both-extensions', 'both offered extensions', usual(extensions(`x-one, ${DEFLATE}`)), extensions('x-one', DEFLATE)],
];

const scenarioOf =
  (outcome: string) =>
  ([id, what, headers, request]: Response): Scenario => ({
    id,
    about: `A 101 with ${what} ${outcome}.`,
    send: SEND,
    handshake: { headers },
    ...(request && { application: { headers: request } }),
    // Only an application in raw mode can implement an extension.
    only: request?.[0]?.includes('Extensions') ? ['callback+raw', 'easyrecv'] : ['callback', 'recv'],
  });

/** One fault for each check. */
const FAULTS: Record<string, string[]> = {
  accept: accept(WRONG),
  'no-accept': accept(),
  'no-upgrade': upgrade(),
  'no-connection': connection(),
  protocol: usual(protocols('chat')),
  extension: usual(extensions(DEFLATE)),
};

const SECOND_CONNECTION = ['callback+reused', 'recv+duplicated', 'multi+parallel'];

const everywhere = Object.entries(FAULTS).flatMap(([id, headers]): Scenario[] => [
  {
    id: `${id}-with-frames`,
    about: 'A 101 that must be refused delivers none of the frames that come with it.',
    send: SEND,
    handshake: { headers },
    withHandshake: true,
    only: ['socket', 'multirecv', 'easyrecv', 'callback+raw', 'callback+tls'],
  },
  {
    id: `${id}-after-good`,
    about: "One connection's good 101 does not vouch for another's.",
    send: SEND,
    handshake: {},
    others: [another(SEND, { handshake: { headers } })],
    only: SECOND_CONNECTION,
  },
  {
    id: `${id}-before-good`,
    about: "One connection's bad 101 does not count against another's.",
    send: SEND,
    handshake: { headers },
    others: [another(SEND, { handshake: {} })],
    only: SECOND_CONNECTION,
  },
  {
    id: `${id}-after-103`,
    about: 'A 101 is checked though an interim response comes first.',
    send: SEND,
    handshake: { headers, interim: [103] },
    only: ['callback'],
  },
]);

export const responses: Scenario[] = [
  ...BAD.map(scenarioOf('fails the transfer')),
  ...GOOD.map(scenarioOf('opens the connection')),
  ...everywhere,
];
