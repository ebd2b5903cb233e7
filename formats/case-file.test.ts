import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { clientProblem } from '../model/case/case-problems.ts';
import { meaningOf, stepsOf } from '../model/case/conversation.ts';
import { DRIVERS } from '../model/case/drivers.ts';
import { headLength } from '../model/case/handshake.ts';
import { concat, payloadSize, toHex } from '../model/case/payload.ts';
import { PROBES } from '../model/case/vocabulary.ts';
import { wireOf, wirePieces } from '../model/case/wire.ts';
import { UserError } from '../model/errors.ts';
import { toInt64 } from '../model/trace/int64.ts';
import { catalogue } from '../suites/catalogue.ts';
import { randomCase } from '../suites/random-cases.ts';
import { scratchFolder } from '../testing/cli.ts';
import { readCaseFile } from './case-file.ts';
import { caseFileSchema } from './case-file-schema.ts';
import { formatCaseFile } from './case-file-writer.ts';

const path = join(scratchFolder(), 'cases.yaml');
const seeded = { seed: 6455, numRuns: 200 };

function read(content) {
  writeFileSync(path, content);
  return readCaseFile(path);
}

const wireHex = (script) => toHex(concat(wirePieces(wireOf(script))));
const sending = (...items) => `id: a\nsend:\n${items.map((item) => `  - ${item}\n`).join('')}`;
const scriptOf = async (content) => (await read(content))[0].script;

const SAMPLE = `cases:
  - id: mine/ping
    about: A ping inside a message.
    send:
      - text: one
        fin: false
      - cut
      - ping: p
      - hex: "80 03 74 77 6f"
      - close: {code: 1000, reason: bye}
    cuts: [1]
    withHandshake: true
    client:
      pauseAt: [0, 2]
`;

test('a case that names no driver runs under each that fits', async () => {
  const cases = await read(SAMPLE);
  expect(cases.map(({ id }) => id)).toEqual(['mine/ping/callback', 'mine/ping/multi']);
  expect(cases[1].client).toEqual({ driver: 'multi', pauseAt: [0, 2] });
  expect(wireHex(cases[0].script)).toBe('01036f6e65890170800374776f880503e8627965');
  expect(cases[0].script).toMatchObject({ cuts: [1, 5], withHandshake: true });
  expect((await read(`${sending('ping:')}client: {driver: recv}`)).map(({ id }) => id)).toEqual(['a']);
});

describe('a file as people save it', () => {
  const json = JSON.stringify(parse(SAMPLE), null, '\t');
  test.each([
    ['BOM and CRLF', `\ufeff${SAMPLE.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
    ['other letter case', SAMPLE.replace(/\w+:/g, (key) => key.toUpperCase()).replace('false', 'False')],
    ['other word breaks', SAMPLE.replace('withHandshake', 'with-handshake').replace('pauseAt', 'pause_at')],
    ['hex from C', SAMPLE.replace('"80 03 74 77 6f"', '0x80, 0x3, 0x74, 0x77, 0x6F')],
    ['hex as a list', SAMPLE.replace('"80 03 74 77 6f"', '[0x80, 0x03, 0x74, 0x77, 0x6f]')],
    ['hex as escapes', SAMPLE.replace('"80 03 74 77 6f"', String.raw`\x80\x03\x74\x77\x6f`)],
    ['no and yes', SAMPLE.replace('false', 'no').replace('true', 'yes')],
    ['the list alone', SAMPLE.replace('cases:', '---')],
    ['a Markdown fence', `\`\`\`yaml\n${SAMPLE}\`\`\`\n`],
    ['no-break spaces', SAMPLE.replace('  - text: ', '\u00a0\u00a0-\u00a0text:\u00a0')],
    ['JSON with tabs', json],
    ['JSON with comment lines', `// mine\n${json.replace('\n', '\n\t// more\n')}`],
    ['indented JSON with a comma too many', `\t${json.replace(/\n}$/, ',\n}')}`],
  ])('%s', async (_, content) => {
    expect(await read(content)).toEqual(await read(SAMPLE));
  });
});

test.each([
  ['text: 007', '8103303037'],
  ['text: yes', '8103796573'],
  ['text: 1e3', '8103316533'],
  ['text: 1.50', '8104312e3530'],
  ['text: "null"', '81046e756c6c'],
  ['hex: 8100', '8100'],
  ['hex: 0x81', '81'],
  ['hex: 0100', '0100'],
  ['hex: 81e0', '81e0'],
  ['close: 1000', '880203e8'],
  ['close:', '8800'],
  ['close: 0x3e8', '880203e8'],
  ['text: |\n      a:\u00a0b\n      \u00a0c: d', '810d613ac2a0620ac2a0633a20640a'],
  ['text: one\n      two:\u00a0three', '810f6f6e652074776f3ac2a07468726565'],
  ['{binary: {hex: 0010}, mask: 00000001}', '8282000000010010'],
  ['{opcode: 0xb, rsv: 4, fin: 0}', '4b00'],
  ['{text: a, declared: 9223372036854775807}', '817f7fffffffffffffff61'],
  ['{text: a, declared: 0xffffffffffffffff}', '817fffffffffffffffff61'],
  ['{text: a, declared: 1e3}', '817e03e861'],
])('%s keeps what was typed', async (item, wire) => {
  expect(wireHex(await scriptOf(sending(item)))).toBe(wire);
});

test('after a wrong length, the frames are those that a client would find', async () => {
  const script = await scriptOf(sending('{text: a, declared: 4}', 'ping: p', 'text: b'));
  expect(script.frames.map(({ payload }) => payload)).toEqual([{ hex: '61890170' }, { hex: '62' }]);
});

test('anchors share settings', async () => {
  const cases = await read(
    '- {id: a, send: &s [ping: p], client: &c {tls: true, driver: recv}}\n- {id: b, send: *s, client: {<<: *c, driver: multi}}',
  );
  expect(cases[1]).toMatchObject({ script: cases[0].script, client: { tls: true, driver: 'multi' } });
});

test('of a list of anchors the earlier wins, and keys that start with x- can hold them', async () => {
  const anchors = 'x-a: &a {driver: recv, tls: true}\nX-b: &b {tls: false, peek: true}\n';
  const body = 'id: a, send: [], client: {<<: [*a, *b]}';
  for (const content of [`${anchors}cases: [{${body}}]`, anchors + body.replaceAll(/, (?=\w)/g, '\n')]) {
    expect((await read(content))[0].client).toEqual({ driver: 'recv', tls: true, peek: true });
    expect(validator()(parse(content, { merge: true }))).toBe(true);
  }
});

test('a last byte that is not UTF-8 is refused', async () => {
  await expect(read(Buffer.from('id: a\nsend:\n- text: caf\xe9', 'latin1'))).rejects.toThrow('is not UTF-8');
});

test('a conversation has steps among its frames, and a list of actions', async () => {
  const steps = sending('wait: text', 'stop reading', 'ping: p', 'read-again', 'wait: Pong', 'text: a');
  const [{ script, client }, other] = await read(
    `${steps}client: {actions: [{do: send, at: open, payload: hi}, {do: ask, at: header}]}`,
  );
  expect(stepsOf(script)).toEqual([
    { do: 'wait', for: 'text' },
    { do: 'stop-reading' },
    { do: 'write', from: 0, to: 3 },
    { do: 'read-again' },
    { do: 'wait', for: 'pong' },
    { do: 'write', from: 3, to: 6 },
    { do: 'end' },
  ]);
  expect([client, other]).toEqual([
    {
      driver: 'recv',
      actions: [
        { do: 'send', at: 'open', payload: { text: 'hi' } },
        { do: 'ask', at: 'header' },
      ],
    },
    undefined,
  ]);
});

test('a short form means what its action does', async () => {
  const meaning = async (client) =>
    meaningOf((await read(`${sending('text: a')}client: {driver: multi, ${client}}`))[0]);
  const spelled =
    '{do: ask, at: header}, {do: send, at: every, type: text}, {do: fail, at: 2}, {do: pause, at: [0, 1]}';
  expect(await meaning(`actions: [${spelled}]`)).toEqual(
    await meaning('pauseAt: [0, 1], failAt: 2, sendAt: every, probes: header'),
  );
  expect(await meaning('actions: {do: pause, at: 1}')).not.toEqual(await meaning('failAt: 1'));
});

const acting = (actions) => `${sending('text: a')}client: {actions: [${actions}]}`;

test.each([
  ['type: close, payload: 1000', { type: 'close', payload: { hex: '03e8' } }],
  ['type: close, payload: {code: 1000, reason: a}', { type: 'close', payload: { hex: '03e861' } }],
  ['type: close', { type: 'close', payload: { text: '' } }],
  ['flags: CURLWS_TEXT | CURLWS_CONT', { flags: 5 }],
  ['flags: [binary, offset]', { flags: 34 }],
  ['flags: PING|0x1000', { flags: 0x1010 }],
  ['flags: 0', { flags: 0 }],
  ['fragsize: 9223372036854775807', { fragsize: '9223372036854775807' }],
])('a send with %s', async (keys, action) => {
  const content = acting(`{do: send, at: 0, ${keys}}`);
  expect((await read(content))[0].client.actions).toEqual([{ do: 'send', at: [0], ...action }]);
  expect(validator()(parse(content))).toBe(true);
});

test.each([
  '["Upgrade: websocket", "X-Mine:", "Sec-WebSocket-Accept: {accept}"]',
  '\n    - Upgrade: websocket\n    - X-Mine:\n    - Sec-WebSocket-Accept: {accept}',
  '\n    Upgrade: websocket\n    X-Mine:\n    Sec-WebSocket-Accept: "{accept}"',
])('header lines may be written as %j', async (lines) => {
  const content = `${sending('text: a')}response:\n  headers: ${lines}\nclient:\n  headers: ${lines}`;
  const [{ script, client }] = await read(content);
  const headers = ['Upgrade: websocket', 'X-Mine:', 'Sec-WebSocket-Accept: {accept}'];
  expect([script.handshake, script.response, client.headers]).toEqual([{ headers }, undefined, headers]);
  expect(validator()(parse(content))).toBe(true);
});

test('a status other than 101 refuses, also when a script leaves it to the default', async () => {
  const refusal = { frames: [], response: 'refused', handshake: { status: 403 } };
  expect(await scriptOf('id: a\nsend: []\nresponse: 403')).toEqual(refusal);
  const script = { ...refusal, handshake: {} };
  expect(await scriptOf(formatCaseFile([{ id: 'a', script, client: { driver: 'recv' } }]))).toEqual(refusal);
});

test.each([
  ['{}', ['callback', 'multi', 'recv']],
  ['{parallel: 2}', ['multi']],
  ['{recvBuffer: 1}', ['recv']],
  ['{actions: {do: send, at: open}}', ['recv']],
  ['{actions: {do: send, at: upload}}', ['callback', 'multi']],
  ['{driver: [socket, multirecv, easyrecv]}', ['socket', 'multirecv', 'easyrecv']],
])('the newer drivers run only where they are named: %s', async (client, drivers) => {
  const cases = await read(`${sending('text: a')}client: ${client}`);
  expect(cases.map(({ id }) => id)).toEqual(drivers.map((driver) => `a/${driver}`));
});

const bomb = Array.from({ length: 12 }, (_, i) => `k${i}: &k${i} [${Array(9).fill(i ? `*k${i - 1}` : 'x')}]`).join(
  '\n',
);

test.each([
  [sending('text: a', 'pnig: p'), 4, 'unknown key of a frame: "pnig"', 'Did you mean "ping"?'],
  [`${sending('text: a')}client:\n  driver: mutli`, 5, 'unknown driver "mutli"', 'Did you mean "multi"?'],
  [
    `${sending('text: a')}client:\n  driver: recv\n  pauseAt: 0`,
    5,
    'pauseAt needs the callback, multi or socket driver',
    'Remove',
  ],
  [
    `${sending('text: a')}client: {peek: true, failAt: 0}`,
    4,
    'peek needs the recv or multirecv driver; failAt needs',
    'Remove',
  ],
  [`${sending('text: a')}cuts: [4]`, 4, 'cut 4 is past the 3 bytes', 'headers included'],
  [`${sending('text: a')}stopAt: 1.000`, 4, 'must be a whole number', 'whole number'],
  [`${sending('continuation: a')}peer: ws`, 1, 'frame 1, which is out of sequence', 'peer: ws'],
  [`${sending('close: 1005')}peer: ws`, 1, 'status code of frame 1', 'peer: ws'],
  [sending('text: a\n    ping: p'), 3, 'text and ping exclude each other', 'exactly one'],
  [sending('text: a\n    Text: b'), 4, 'text was already given at line 3', 'Remove one'],
  [sending('hex: 81 0'), 3, '"0" in hex has half a byte', 'two digits'],
  [sending('hex: [81, 10]'), 3, 'decimal or hex', 'two digits'],
  [sending('hex: 0000  81 01 61'), 3, 'hex dump', 'Leave out the offsets'],
  [sending('binary: 00 ff'), 3, 'can be hex or text', '{hex: "00 ff"}'],
  [sending('close: bye'), 3, 'must be a status code', 'reason'],
  [sending('text: null'), 3, 'nothing or that text', 'quotes'],
  [sending('{text: a, declared: 18446744073709551616}'), 3, 'to 18446744073709551615', 'whole number'],
  [sending('text: !!js/function "process.exit(3)"'), 3, 'tags such as', 'quotes'],
  [sending('__proto__: {text: a}'), 3, 'unknown key', 'Valid here'],
  ['id: a\nsend:\n\t- text: a', 3, 'not valid YAML', 'Indent with spaces'],
  ['{"id": "a"\n"send": []}', 2, 'not valid JSON', 'commas'],
  ['- {id: a, send: []}\n- {id: a/recv, send: [], client: {driver: recv}}', 2, 'already used at line 1', 'its own'],
  ['id: "a b*"\nsend: []', 1, 'must be a path', 'mine/'],
  [sending('wait: pnog'), 3, 'unknown wait "pnog"', 'Did you mean "pong"?'],
  [sending('{wait: pong, fin: false}'), 3, 'fin does not go with wait', 'Remove'],
  [sending('stop-reading', 'ping: p', 'wait: pong'), 1, 'waits for a frame while it does not read', 'step'],
  [`${sending('stop-reading', 'binary: {size: 9000}')}client: {sendAt: every}`, 1, 'more than 65536 bytes', 'step'],
  [`${sending('wait: text', 'text: a')}withHandshake: true`, 1, 'no room for a step', 'step'],
  [`${sending('text: a')}steps: {at: 4, do: wait}`, 1, 'after the 3 bytes', 'step'],
  [acting('{do: sned, at: 0}'), 4, 'unknown do "sned"', 'Did you mean "send"?'],
  [acting('{do: send}'), 4, 'an action has no at', 'at:'],
  [acting('{do: pause, at: open}'), 4, 'pause cannot happen at open', 'Remove'],
  [
    acting('{do: send, at: 0}, {do: send, at: every, payload: {size: 1025}}'),
    4,
    'in action 2, this send may',
    'Remove',
  ],
  [acting('{do: send, at: 0, payload: {size: 33554433}}'), 4, 'at most 33554432 bytes', 'Remove'],
  [acting('{do: send, at: 0, type: close, payload: bye}'), 4, 'must be a status code', 'reason'],
  [acting('{do: send, at: 0, flags: TEXT|CNT}'), 4, 'unknown flag "CNT"', 'Did you mean "CONT"?'],
  [acting('{do: send, at: 0, flags: -1}'), 4, 'must be a whole number', 'from 0'],
  [acting('{do: fail, at: 0, outside: true}'), 4, 'outside goes with send', 'Remove'],
  [acting('{do: send, at: upload, type: text}'), 4, 'type goes with a start-frame before it', 'Remove'],
  [acting('{do: start-frame, at: 0}'), 4, 'only at before, upload or after', 'change'],
  [acting('{do: start-frame, at: upload}, {do: send, at: upload}'), 4, 'needs the fragsize of the bytes', 'change'],
  [acting('{do: send, at: upload}, {do: send, at: 0}'), 4, 'no other send may go beside the read callback', 'split'],
  [`${sending('text: a')}client: {driver: easyrecv, actions: {do: send, at: 0, fragsize: 0}}`, 4, 'raw mode', 'Remove'],
  [`${sending('text: a')}client:\n  headers:\n    - A: b\n    - Origin`, 7, '"Origin" is no header', 'Name: value'],
  [`${sending('text: a')}client: {headers: ["A: b\\r\\nC: d"]}`, 4, 'must be one line', 'Name: value'],
  [`${sending('text: a')}client: {proxy: true}`, 4, 'unknown proxy "true"', 'tunnel, plain'],
  [`${sending('text: a')}response: {status: 103}`, 1, 'goes under interim', 'Change'],
  [`${sending('text: a')}response: {cuts: [130]}`, 4, 'cut 130 is past the 129 bytes', 'beside send'],
  [`${sending('text: a')}response: {}\npeer: ws`, 1, 'cannot do handshake', 'peer: ws'],
  [`${sending('text: a')}response: 403\nclient: {proxy: plain}`, 1, 'needs a response that upgrades', 'remove'],
  [`${sending('text: a')}cutRecords: true`, 1, 'needs a client with tls', 'remove'],
  [sending('flood'), 1, 'needs stop-reading before it', 'Add'],
  [sending('stop-reading', 'wait: back-pressure'), 1, 'must read again', 'Add'],
  ['id: a\nsend: []\nclient: {<<: x}', 3, '<< takes a mapping', '*name'],
  ['send: []', 1, 'a case has no id', 'id:'],
  ['# nothing', 1, 'no case', 'smallest'],
  ['id: a\nsend: &x [*x]', 2, 'no anchor "x" ends before', 'quotes'],
  [bomb, 6, 'aliases expand to more than', 'Split'],
  ['['.repeat(100_000), 1, 'nested more than 32 deep', 'brackets'],
  [`[${'a,'.repeat(300_000)}]`, 1, 'more than 500000 tokens', 'Split'],
  [sending(`hex: ${'8100'.repeat(20_001)}`), 1, '20001 frames', '20000'],
  [`${sending('binary: {size: 1e9}')}cuts: every`, 4, '1000000009 cuts', '200000'],
  [sending('{text: a, declared: 2}', 'binary: {size: 1e9}'), 1, 'follow a wrong length', 'smaller'],
])('mistake %# names its line, cause and remedy', async (content, line, cause, remedy) => {
  const error = await read(content).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UserError);
  expect(error.message).toContain(`${path}:${line}: `);
  expect(error.message).toContain(cause);
  expect(error.remedy).toContain(remedy);
});

const hexOf = (constraints) => fc.uint8Array(constraints).map(toHex);
const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string(),
  fc.constantFrom('null', '~', '007', 'no', 'cafe', '1000', ' a ', 'a: b # c', '\u0085\ufeff\ud800', 'every'),
);
const some = (shape, ...requiredKeys) => fc.record(shape, { requiredKeys, noNullPrototype: true });
const ascending = (max) => fc.uniqueArray(fc.nat(max)).map((numbers) => numbers.sort((a, b) => a - b));
const payload = fc.oneof(
  some({ text: anyText }, 'text'),
  some({ hex: hexOf() }, 'hex'),
  some({ size: fc.nat(65535), seed: fc.nat() }, 'size'),
);
const mask = hexOf({ minLength: 4, maxLength: 4 });
const frame = some(
  { opcode: fc.nat(15), fin: fc.boolean(), payload, rsv: fc.nat(7), mask, lengthBits: fc.constantFrom(16, 64) },
  ...['opcode', 'fin', 'payload'],
);
const declared = fc.bigInt(65536n, 2n ** 64n - 1n).map(toInt64);
const script = fc
  .tuple(
    fc.array(frame),
    fc.array(some({ opcode: fc.nat(2), fin: fc.boolean(), payload, declared }, 'opcode', 'fin', 'payload'), {
      maxLength: 1,
    }),
  )
  .map((frames) => frames.flat())
  .chain((frames) => {
    const { length } = wireOf({ frames });
    const manner = {
      withHandshake: fc.boolean(),
      end: fc.constantFrom('fin', 'reset'),
      response: fc.constant('refused-403'),
    };
    return some({ frames: fc.constant(frames), cuts: ascending(length), stopAt: fc.nat(length), ...manner }, 'frames');
  });
const choice = fc.oneof(fc.constant('every'), ascending(9));
const options = {
  ...{ tls: fc.boolean(), peek: fc.boolean(), raw: fc.boolean(), noAutoPong: fc.boolean(), failAt: fc.nat() },
  ...{ recvBuffer: fc.constant(1), bufferSize: fc.constant(100000), pauseAt: choice, sendAt: choice },
  ...{
    handle: fc.constantFrom('reused', 'reset', 'duplicated'),
    parallel: fc.constant(8),
    probes: fc.subarray([...PROBES]),
  },
};
const client = fc
  .subarray(Object.entries(options), { maxLength: 4 })
  .chain((chosen) => some({ driver: fc.constantFrom(...DRIVERS), ...Object.fromEntries(chosen) }, 'driver'))
  .filter((each) => !clientProblem(each));
const id = fc.constantFrom('a/b/recv', '007', 'null', 'explore/seed-1+2');
const anyCase = some({ id, about: anyText, script, client }, 'id', 'about', 'script', 'client');

const committedSchema = () =>
  JSON.parse(readFileSync(new URL('../schemas/cases.schema.json', import.meta.url), 'utf8'));
const validator = () => new Ajv({ strictTypes: false }).compile(committedSchema());

test('any case comes back from its file, which the schema accepts', async () => {
  const isValid = validator();
  const property = fc.asyncProperty(anyCase, async (testCase) => {
    const content = formatCaseFile([testCase]);
    expect(await read(content)).toEqual([testCase]);
    expect(isValid(parse(content))).toBe(true);
  });
  await fc.assert(property, seeded);
});

test("the catalogue's cases and the explorer's are read back with the same wire and client", async () => {
  const sampled = fc.sample(randomCase, seeded).map((each, index) => ({ ...each, id: `random/${index}` }));
  // Each script and each client once.
  const seen = new Set();
  const isNew = (part) => !seen.has(part) && seen.add(part);
  const listed = catalogue({ slow: true }).filter(({ script, client }) =>
    [script, JSON.stringify(client)].map(isNew).some(Boolean),
  );
  const essence = ({ id, client, script }) => {
    const { frames, writeEnds } = wireOf(script);
    const { frames: _frames, cuts: _cuts, stopAt: _stopAt, handshake, others = [], ...manner } = script;
    // The writer drops a cut that lies past the head, where it has no effect.
    const head = handshake && {
      ...handshake,
      cuts: handshake.cuts?.filter?.((at) => at <= headLength(script)) ?? handshake.cuts,
    };
    const sent = frames.map(({ header, frame }) => [toHex(header), frame.payload]);
    return [id, client, writeEnds, sent, head, manner, others.map((other) => essence({ script: other }))];
  };
  for (const cases of [sampled, listed]) {
    expect((await read(formatCaseFile(cases))).map(essence)).toEqual(cases.map(essence));
  }
  expect(validator()(parse(formatCaseFile(sampled)))).toBe(true);
});

test('any bytes, split anywhere, are sent as they are by a script that can run', async () => {
  const property = fc.asyncProperty(fc.array(hexOf(), { minLength: 1 }), async (pieces) => {
    const found = await scriptOf(sending(...pieces.map((piece) => `hex: ${piece.replace(/../g, '$& ')}`)));
    expect(wireHex(found)).toBe(pieces.join(''));
    for (const [index, { declared, payload }] of found.frames.entries()) {
      if (declared === undefined) continue;
      expect([index, Number(declared) > payloadSize(payload)]).toEqual([found.frames.length - 1, true]);
    }
  });
  await fc.assert(property, seeded);
});

test('a damaged file is read or refused, and never breaks the reader', async () => {
  const signs = fc.string({ unit: fc.constantFrom(...'[]{}:,-?&*!|>"\'#%\n\t 09x'), maxLength: 4 });
  const property = fc.asyncProperty(fc.nat(SAMPLE.length), fc.nat(12), signs, async (at, drop, insert) => {
    const outcome = await read(SAMPLE.slice(0, at) + insert + SAMPLE.slice(at + drop)).catch((error) => error);
    if (Array.isArray(outcome)) expect(outcome.flatMap((each) => clientProblem(each.client) ?? [])).toEqual([]);
    else expect(outcome).toMatchObject({ name: 'UserError', message: expect.stringMatching(/\.yaml:\d+: /) });
  });
  await fc.assert(property, { ...seeded, numRuns: 500 });
});

test.each([
  ['response', 'HTTP/1.1 101 OK\r\n\r\n\x01\x00'],
  ['request', 'GET /chat HTTP/1.1\r\n'],
])('bytes that begin with an HTTP %s are refused, unless they are not read as frames', async (kind, text) => {
  const hex = Buffer.from(text).toString('hex');
  const file = (more) => `{id: a/b, send: [hex: "${hex.slice(0, 6)}", cut, hex: "${hex.slice(6)}"], ${more}}`;
  await expect(read(file('about: pasted'))).rejects.toThrow(`the bytes begin with an HTTP ${kind}`);
  await expect(read(file('response: refused-403'))).resolves.toHaveLength(3);
  await expect(read(file('client: {driver: easyrecv}'))).resolves.toHaveLength(1);
});

test('the schema for editors is the one that the reader declares', async () => {
  // `vitest -u` writes it anew.
  await expect(`${JSON.stringify(caseFileSchema(), null, 2)}\n`).toMatchFileSnapshot('../schemas/cases.schema.json');
});

test.each([
  ['pnig: p', 'ping: p'],
  ['{text: a, ping: p}', '{text: a, fin: false}'],
  ['opcode: 16', 'opcode: 15'],
  ['close: bye', 'close: 1000'],
  ['binary: {hex: zz}', 'binary: {hex: ff}'],
  ['binary: {text: a, seed: 1}', 'binary: {size: 1, seed: 1}'],
  ['{text: a, lengthBits: 32}', '{text: a, lengthBits: 64}'],
  ['cat', 'cut'],
])('schema and reader refuse %s and accept %s', async (bad, good) => {
  expect([bad, good].map((item) => validator()(parse(sending(item))))).toEqual([false, true]);
  await expect(read(sending(bad))).rejects.toThrow(UserError);
  await expect(read(sending(good))).resolves.toHaveLength(3);
});
