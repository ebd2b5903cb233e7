// Captures as users send them. text2pcap and editcap come with tshark.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { connect, TLSSocket } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { acceptFor } from '../model/case/accept.ts';
import { makeCertificate, pemOf } from '../servers/certificate.ts';
import { cli, scratchFolder } from '../testing/cli.ts';
import { lacks } from '../testing/needs.ts';
import { verdictsIn } from '../testing/small-run.ts';

const KEY = 'dGhlIHNhbXBsZSBub25jZQ==';
const head = (...lines) => `${lines.join('\r\n')}\r\n\r\n`;
const UPGRADE = ['Upgrade: websocket', 'Connection: Upgrade', 'Sec-WebSocket-Protocol: SECRET.token'];
const REQUEST = head(
  'GET /SECRET HTTP/1.1',
  'Host: SECRET.test',
  'Cookie: a=SECRET',
  `Sec-WebSocket-Key: ${KEY}`,
  ...UPGRADE,
);
const RESPONSE = head('HTTP/1.1 101 OK', 'Set-Cookie: b=SECRET', `Sec-WebSocket-Accept: ${acceptFor(KEY)}`, ...UPGRADE);
const said = (from) => (text) => ({ from, bytes: Buffer.from(text, 'latin1') });
const [client, server] = [said('client'), said('server')];

const FEED = [
  client(REQUEST),
  server(`${RESPONSE}\x81\x06SECRET`),
  client('\x81\x86\0\0\0\0SECRET'),
  server('\x89\x08abc'),
  server('defgh'),
  client('\x8a\x85\0\0\0\0defgh'),
  server('\x88\x08\x03\xe8SECRET'),
];

function saved(name, content) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, content);
  return file;
}

const spaced = (bytes) => bytes.toString('hex').replace(/../g, '$& ');

function pcapOf(segments, ...options) {
  const dump = segments.map(({ from, bytes }) => `${from === 'client' ? 'I' : 'O'} 000000 ${spaced(bytes)}\n`);
  const file = saved('feed.pcap', '');
  execFileSync('text2pcap', ['-q', '-D', '-T', '50000,8099', ...options, saved('dump', dump.join('')), file], {
    stdio: 'ignore',
  });
  return file;
}

function edited(file, options, packets = []) {
  execFileSync('editcap', [...options, file, `${file}.edited`, ...packets]);
  return `${file}.edited`;
}

function blocksOf(segments, prefix = '') {
  return segments.map(({ from, bytes }, at) => {
    const lines = Array.from({ length: Math.ceil(bytes.length / 16) }, (_, line) => {
      const part = bytes.subarray(16 * line, 16 * line + 16);
      return `${(16 * line).toString(16).padStart(4, '0')}: ${spaced(part).padEnd(48)}${part.toString('latin1').replace(/[^ -~]/g, '.')}\n`;
    });
    return `${prefix}${from === 'client' ? '=> Send' : '<= Recv'} ${at < 2 ? 'header' : 'data'}, ${bytes.length} bytes (0x0)\n${lines.join('')}`;
  });
}

/** The bytes of these segments under TLS, and the key log. */
async function underTls(segments) {
  const [wire, keys] = [[], []];
  const end = (from, other) =>
    new Duplex({
      read() {},
      write(bytes, _, done) {
        wire.push({ from, bytes });
        setImmediate(() => pipes[other].push(bytes));
        done();
      },
    });
  const pipes = { client: end('client', 'server'), server: end('server', 'client') };
  const { key, cert } = makeCertificate();
  const sockets = {
    server: new TLSSocket(pipes.server, {
      isServer: true,
      key: pemOf('PRIVATE KEY', key),
      cert: pemOf('CERTIFICATE', cert),
    }),
    client: connect({ socket: pipes.client, rejectUnauthorized: false }).on('keylog', (line) => keys.push(line)),
  };
  await once(sockets.client, 'secureConnect');
  for (const { from, bytes } of segments) {
    sockets[from].write(bytes);
    await once(sockets[from === 'client' ? 'server' : 'client'], 'data');
  }
  return { wire, keyLog: saved('keys.txt', keys.join('')) };
}

const imported = async (...args) => parse((await cli(['import', ...args])).stdout).cases;

const EXPECTED = {
  id: 'capture/1',
  about: expect.stringContaining('a pong with only 5 of the 8 bytes of a ping'),
  send: [
    { text: { size: 6, seed: 1 } },
    { ping: { size: 8, seed: 2 } },
    { close: { hex: expect.stringMatching(/^03 e8( ..){6}$/) } },
  ],
  cuts: [8, 13, 18],
  withHandshake: true,
  steps: [{ at: 18, do: 'wait', for: 'pong' }],
  response: { headers: [...UPGRADE.slice(0, 2), 'Sec-WebSocket-Accept: {accept}', 'Sec-WebSocket-Protocol: name-1'] },
  client: {
    driver: ['callback', 'multi', 'recv'],
    headers: ['Sec-WebSocket-Protocol: name-1'],
    actions: [{ do: 'send', at: [0], type: 'text', payload: { size: 6, seed: 1 } }],
  },
};

async function expectRefusal(args, cause, options) {
  expect(await cli(args, options)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
}

describe('the output of curl --trace', () => {
  test.each(['', '12:00:01.000002 ', '[0-0] ', '12:00:01.000002 [0-0] '])(
    'is a case, with the prefix "%s"',
    async (prefix) => {
      expect(await imported(saved('trace', `${prefix}== Info: Trying\n${blocksOf(FEED, prefix).join('')}`))).toEqual([
        EXPECTED,
      ]);
    },
  );

  test('has a case for each of two interleaved transfers', async () => {
    const [first, second] = [blocksOf(FEED, '[0-0] '), blocksOf(FEED.slice(0, 2), '[1-1] ')];
    const cases = await imported(saved('trace', first.map((block, at) => block + (second[at] ?? '')).join('')));
    expect(cases).toEqual([EXPECTED, expect.objectContaining({ id: 'capture/2', send: EXPECTED.send.slice(0, 1) })]);
  });

  test('keeps its payloads on request, and is shrunk to what shows the defect', async () => {
    const file = saved('trace', blocksOf(FEED).join(''));
    expect((await imported(file, '--keep-payloads'))[0].send[1]).toEqual({ ping: { hex: '61 62 63 64 65 66 67 68' } });
    expect(await imported(file, '--shrink', '8.20.0')).toMatchObject([{ send: [{ ping: { size: 2 } }], cuts: [3] }]);
  });

  test.each([
    ['--trace-ascii', '=> Send header, 20 bytes (0x14)\n0000: GET / HTTP/1.1\n'],
    ['curl -v', '* Trying\n> GET / HTTP/1.1\n'],
    ['a HAR file', '{"log": {"entries": []}}'],
    ['no WebSocket connection', blocksOf([client(REQUEST), server(head('HTTP/1.1 200 OK'))]).join('')],
    ['is cut', blocksOf(FEED).join('').slice(0, -60)],
  ])('is refused: %s', (cause, text) => expectRefusal(['run', '8.23.0', '--cases', saved('log', text)], cause));
});

describe.skipIf(lacks('tshark', 'text2pcap', 'editcap'))('a packet capture', () => {
  test.each([[[]], [['-F', 'pcap']], [['-6', '::1,::2']]])('is a case, made with %j', async (options) => {
    expect(await imported(pcapOf(FEED, ...options))).toEqual([EXPECTED]);
  });

  test('runs to an answer, as does its case file, and no report has a secret', async () => {
    const file = pcapOf(FEED);
    for (const cases of [file, saved('cases.yaml', (await cli(['import', file])).stdout)]) {
      const { status, stdout, cwd } = await cli(['run', '8.19..8.20', '--cases', cases]);
      const out = join(cwd, 'reports/latest');
      expect([status, verdictsIn(out).length]).toEqual([0, 6]);
      expect(stdout).toMatch(
        /client wrong.*\n {2}split-ping: .*\n.* 8.19.0, 8.20.0. No release has a fix.\n.*NOAUTOPONG/,
      );
      const texts = [stdout, ...readdirSync(out).map((name) => readFileSync(join(out, name), 'utf8'))];
      expect(texts.filter((text) => /SECRET|534543524554/.test(text))).toEqual([]);
    }
  });

  test('under TLS needs its key log', async () => {
    const { wire, keyLog } = await underTls(FEED);
    const file = pcapOf(wire);
    await expectRefusal(['import', file], 'no key that opens them');
    expect(await imported(file, '--key-log', keyLog)).toEqual([EXPECTED]);
  });

  test('is refused if it is damaged, or begins too late', async () => {
    await expectRefusal(['import', edited(pcapOf(FEED), [], ['4'])], 'lacks some packets');
    await expectRefusal(['import', edited(pcapOf(FEED), ['-s', '96'])], 'cut short');
    await expectRefusal(['import', edited(pcapOf(FEED), [], ['1-2'])], 'in the middle of a connection');
    await expectRefusal(['import', saved('half.pcap', readFileSync(pcapOf(FEED)).subarray(0, -20))], 'cut short');
  });

  test('says how to get tshark', () =>
    expectRefusal(['import', pcapOf(FEED)], 'apt install tshark', { env: { PATH: '' } }));
});
