import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findCase } from '../../api/find-case.ts';
import { checksOf, repro, sourceOf } from '../../api/repro.ts';
import { DEFECTS } from '../../judge/defects/index.ts';
import { RULES, reproChecksOf } from '../../judge/rules.ts';
import { reproFile } from '../../model/package.ts';
import { compileLibrary } from '../../testing/compile.ts';
import { lacks } from '../../testing/needs.ts';
import { releasePrefix } from '../../testing/releases.ts';
import { buildRepro, impatient, runRepro } from '../../testing/repro.ts';
import { LIBTEST_FILE } from './curl-test/libtest.ts';
import { C_FILES } from './link.ts';
import { whyNoRepro } from './source.ts';

const frame = (opcode, text, more = {}) => ({ opcode, fin: true, payload: { text }, ...more });
const caseOf = (client, script = {}) => ({
  id: 'mine/case',
  about: '',
  script: { frames: [frame(1, 'one', { fin: false }), frame(9, 'p'), frame(0, 'two'), frame(8, '')], ...script },
  client,
});
const sourceFor = (testCase) => sourceOf(testCase, checksOf(testCase));
const reproduce = async (testCase, version = '8.23.0') => runRepro(await buildRepro(sourceFor(testCase)), version);

test('some check stands for each rule that can fail', () => {
  expect(RULES.filter(({ id, advisory }) => !advisory && reproChecksOf(id).length === 0)).toEqual([]);
});

const unfixed = DEFECTS.filter(({ id, ranges }) => !ranges.at(-1).fixedIn && !whyNoRepro(findCase(id).testCase));

test.each(unfixed)('$id takes at most 150 lines, or 210 with a loop that sends', ({ id, uses }) => {
  expect(repro(id, {}).trimEnd().split('\n').length).toBeLessThanOrEqual(uses.includes('sending-outside') ? 210 : 150);
});

test('a case that fails allocations is refused, with the reason', () => {
  expect(() => repro('allocations/ping/recv', {})).toThrow(/no C program for allocations\/ping\/recv/);
});

test('a reproducer has only the code that its case needs', () => {
  const source = sourceFor(caseOf({ driver: 'callback' }, { frames: [frame(1, '')] }));
  expect(source).toContain('put(BYTES("\\x81\\x00"));');
  expect(source).not.toMatch(/pause|multi|curl_ws_send|curl_ws_recv|SSL|pong|mmap/);
});

describe.skipIf(lacks('cc'))('a reproducer', () => {
  test('is made of files that compile, each by itself', async () => {
    const files = readdirSync(dirname(reproFile('base.h')));
    expect([...C_FILES, 'case.h', LIBTEST_FILE].sort()).toEqual(files.sort());
    const flags = ['-fsyntax-only', '-DTLS', '-Wall', '-Wextra', '-Werror', '-Wno-unused'];
    execFileSync('cc', [...flags, `-I${await releasePrefix('8.23.0')}/include`, ...C_FILES.map(reproFile)]);
  });

  const long = { frames: [{ opcode: 2, fin: true, payload: { size: 70000 } }] };
  const endless = { frames: [frame(2, 'abc', { declared: '9223372036854775807' })] };
  const upload = [
    { do: 'start-frame', at: 'upload', type: 'text', fragsize: 2 },
    { do: 'send', at: 'upload', payload: { text: 'up' } },
  ];
  const idle = { steps: [{ at: 0, do: 'wait', for: 'idle' }] };
  test.concurrent.each([
    [{ driver: 'callback', sendAt: 'every', handle: 'reset' }, {}, /(hears 81 8f with from the client[\s\S]*){6}/],
    [{ driver: 'multi', pauseAt: 'every', failAt: 1, handle: 'duplicated' }, {}, /unpausing[\s\S]*ends with 23/],
    [{ driver: 'socket', parallel: 3, bufferSize: 1024 }, long, /(bytesleft 0 [\s\S]*){3}/],
    [{ driver: 'socket', actions: upload }, idle, /hears 81 82 with up/],
    [{ driver: 'multirecv', peek: true, recvBuffer: 2, noAutoPong: true }, {}, /flags 16 offset 0 bytesleft 1 len 0/],
    [{ driver: 'easyrecv', sendAt: [0] }, { withHandshake: true }, /no record: chunk \\x01\\x03one/],
    [{ driver: 'multi' }, { response: 'plain-http' }, /no record: .*\nends with 0/],
    [{ driver: 'recv', peek: true, sendAt: [5] }, { response: 'refused-403' }, /ends with 22/],
    [{ driver: 'recv', proxy: 'tunnel', headers: ['X-Mine: 1'] }, {}, /200 Connection[\s\S]*X-Mine: 1/],
    [{ driver: 'callback' }, endless, /bytesleft 9223372036854775804/],
  ])('runs %j', async (client, script, shown) => {
    const { status, stdout } = await reproduce(caseOf(client, script));
    expect([status, stdout]).toEqual([0, expect.stringMatching(shown)]);
  });

  test('cuts where the case says', async () => {
    const cuts = [1, 3, 4, 5, 6, 7, 8, 9];
    const { stdout } = await reproduce(caseOf({ driver: 'multi' }, { frames: [frame(1, 'abcdefghi')], cuts }));
    expect(stdout.match(/(?<=chunk )\w+/g)).toEqual([...'abcdefg', 'hi']);
  });

  test('answers the key of RFC 6455, 1.3 as the RFC does', async () => {
    const headers = ['Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ=='];
    const source = sourceFor(caseOf({ driver: 'callback', headers }));
    const shows = source.replace(/write_accept\(response.*;/, '$& puts(response);');
    expect((await runRepro(await buildRepro(shows), '8.23.0')).stdout).toContain(': s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n');
  });

  test('exits 125 where it cannot tell', async () => {
    const old = await reproduce(caseOf({ driver: 'multi', actions: upload }), '8.14.1');
    expect([old.status, old.stdout]).toEqual([125, expect.stringContaining('new in 8.16.0')]);
    const withoutTls = await reproduce(caseOf({ driver: 'multi', tls: true }));
    expect([withoutTls.status, withoutTls.stdout]).toEqual([125, expect.stringContaining('-DTLS')]);
  });

  test.concurrent.each([
    ['hang', 'for(;;) pause();'],
    ['crash', 'raise(SIGSEGV);'],
  ])('ends on a %s', async (kind, body) => {
    const LD_PRELOAD = await compileLibrary(
      `#include <signal.h>\n#include <unistd.h>\nvoid curl_easy_perform(void) { ${body} }`,
    );
    const source = sourceOf(caseOf({ driver: 'callback' }), ['survival']);
    const { status, stdout } = await runRepro(await buildRepro(impatient(source)), '8.23.0', { LD_PRELOAD });
    expect([status, stdout]).toEqual([1, expect.stringContaining(`got a ${kind}`)]);
  });

  test.concurrent.each([
    { driver: 'recv', handle: 'duplicated' },
    { driver: 'multirecv' },
    { driver: 'multi', parallel: 2, pauseAt: [0] },
    { driver: 'socket', headers: ['X-Mine: 1'] },
  ])('shows a leak of %j, and none where there is none', async (client) => {
    const LD_PRELOAD = await compileLibrary('void curl_easy_cleanup(void *easy) {}');
    const program = await buildRepro(sourceOf(caseOf(client), ['leaks']));
    const { status, stdout } = await runRepro(program, '8.23.0', { LD_PRELOAD });
    expect([status, stdout]).toEqual([1, expect.stringContaining('WRONG: expected every block to be freed')]);
    expect((await runRepro(program, '8.23.0')).status).toBe(0);
  });

  test("keeps a user's text out of the code", async () => {
    const text = '*/ /* */* ??/ "\\ %s %n URL main( \'';
    const frames = [frame(1, text), frame(9, text), frame(1, '*/??/\n\nx'), frame(1, text, { rsv: 4 })];
    const client = { driver: 'multi', headers: [`X: ${text}`], actions: [{ do: 'send', at: [0], payload: { text } }] };
    const about = `${text}\n#error é\u202e *\\\n/ \\`;
    const { status, stdout } = await reproduce({ ...caseOf(client, { frames }), id: text, about });
    expect([status, stdout]).toEqual([0, expect.stringContaining('chunk */??/\\x0a\\x0ax')]);
    expect(stdout).toContain(`X: ${text}\r\n`);
  });
});
