import { spawnSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';
import { findCase } from '../../api/find-case.ts';
import { run } from '../../api/run.ts';
import { MEASURED_RELEASES } from '../../api/targets.ts';
import { DEFECTS } from '../../judge/defects/index.ts';
import { isPlain } from '../../model/conversation.ts';
import { affects } from '../../model/defect.ts';
import { compileLibrary, compileProgram } from '../../testing/compile.ts';
import { lacks } from '../../testing/needs.ts';
import { releasePrefix } from '../../testing/releases.ts';
import { renderRepro } from './source.ts';

async function build(source, version, flags = []) {
  const prefix = await releasePrefix(version);
  return compileProgram(source, { prefix, flags: ['-Wall', '-Wextra', '-Werror', ...flags] });
}

const start = (program, env = {}) => spawnSync(program, { encoding: 'utf8', env });
const TLS_FLAGS = ['-DTLS', '-lssl', '-lcrypto'];

async function reproduce(testCase, version) {
  // These cases are tiny, so a library that hangs in one need not be given long.
  const source = renderRepro(testCase).replace(/(?<=define HANG_SECONDS )\d+/, '5');
  return start(await build(source, version, testCase.client.tls ? TLS_FLAGS : []));
}

const frame = (opcode, text, more = {}) => ({ opcode, fin: true, payload: { text }, ...more });
const caseOf = (client, script = {}) => ({
  id: 'mine/case',
  about: '',
  script: {
    frames: [frame(1, 'one', { fin: false }), frame(9, 'p'), frame(0, 'two'), frame(8, '')],
    cuts: [3, 8],
    ...script,
  },
  client,
});

describe.skipIf(lacks('cc'))('the reproducer of a known defect', () => {
  let libraries = [];
  beforeAll(async () => {
    const only = DEFECTS.flatMap(({ witness, workaround }) =>
      workaround ? [witness, workaround.provedBy] : [witness],
    );
    // For each defect, the newest release that has it and the newest that does not.
    const chosen = DEFECTS.flatMap((defect) =>
      [true, false].map((has) => MEASURED_RELEASES.findLast((version) => affects(defect, version) === has)),
    );
    const targets = MEASURED_RELEASES.filter((version) => chosen.includes(version));
    libraries = (await run({ targets, only })).libraries.toReversed();
  });
  const resultOf = (library, id) => library.results.find((result) => result.id === id);

  const measured = DEFECTS.filter(
    (defect) => MEASURED_RELEASES.some((version) => affects(defect, version)) && isPlain(findCase(defect.id).testCase),
  );
  test.each(measured)('$id fails where the defect is, and passes where it is not', async (defect) => {
    const { testCase } = findCase(defect.id);
    // Some defects never come alone, so take the release on which the witness shows the fewest others.
    const shown = (library) => resultOf(library, testCase.id).defects ?? [];
    const [bad] = libraries
      .filter((library) => shown(library).includes(defect.id))
      .sort((a, b) => shown(a).length - shown(b).length);
    const failing = await reproduce(testCase, bad.version);
    expect(failing.stdout).toContain(`libcurl/${bad.version} `);
    expect(failing.stdout).toMatch(/^WRONG: .*expected .*, observed /m);
    expect(failing.status).toBe(1);

    const passing = (id) => libraries.find((library) => resultOf(library, id).verdict === 'pass');
    // No release passes the witness of a defect that all of them have, or that another one hides.
    const id = passing(testCase.id) ? testCase.id : defect.workaround?.provedBy;
    const control = id ? findCase(id).testCase : caseOf({ driver: testCase.client.driver });
    const good = await reproduce(control, ((id && passing(id)) || libraries[0]).version);
    expect([good.status, good.stdout]).toEqual([0, expect.stringMatching(/OK: all as expected\n$/)]);
  });
});

describe.skipIf(lacks('cc'))('a reproducer', () => {
  const long = { frames: [{ opcode: 2, fin: true, payload: { size: 70000, seed: 3 } }] };
  const illegal = { frames: [frame(1, 'a'), frame(1, 'b', { mask: '01020304' })] };
  test.each([
    [{ driver: 'callback', pauseAt: [0], sendAt: 'every', handle: 'reset' }, {}, /unpausing[\s\S]*again, on a reset/],
    [{ driver: 'multi', pauseAt: 'every', failAt: 2, handle: 'duplicated' }, {}, /failing the callback\nended with 23/],
    [{ driver: 'multi', parallel: 3, probes: ['header'], bufferSize: 1024 }, long, /transfer 3: .* bytesleft 0/],
    [{ driver: 'recv', peek: true, recvBuffer: 2, noAutoPong: true, handle: 'reused' }, {}, /"" \(0 bytes\): PING/],
    [{ driver: 'recv', tls: true, sendAt: [1] }, {}, /ended with 52[\s\S]*pong "p"/],
    [{ driver: 'callback', raw: true }, { withHandshake: true, end: 'reset' }, /"\\x01\\x03o" \(3 bytes\): NULL/],
    [{ driver: 'multi' }, { response: 'plain-http' }, /: NULL\nended with 0/],
    [{ driver: 'recv' }, { response: 'refused-403' }, /ended with 22/],
    [{ driver: 'recv' }, illegal, /"a" .*\nended with 56/],
    [
      { driver: 'callback' },
      { frames: [frame(2, 'abc', { declared: '9223372036854775807' })] },
      /bytesleft 9223372036854775804/,
    ],
  ])('runs %j', async (client, script, shown) => {
    const { status, stdout } = await reproduce(caseOf(client, script), '8.23.0');
    expect([status, stdout]).toEqual([0, expect.stringMatching(shown)]);
  });

  test('gets through the multi interface of 8.10.0, which must be asked to wait', async () => {
    expect((await reproduce(caseOf({ driver: 'multi' }, { frames: [frame(1, 'a')], cuts: [] }), '8.10.0')).status).toBe(
      0,
    );
  });

  test('cuts where the case says', async () => {
    const { stdout } = await reproduce(
      caseOf({ driver: 'callback' }, { frames: [frame(1, 'abcd')], cuts: [1, 3, 4] }),
      '8.8.0',
    );
    expect(stdout.match(/chunk "\w+"/g)).toEqual(['chunk "a"', 'chunk "b"', 'chunk "cd"']);
  });

  test('answers the key of RFC 6455, 1.3 as the RFC does', async () => {
    const probe = 'int main(void) { char out[29]; accept_key("dGhlIHNhbXBsZSBub25jZQ==", out); return !puts(out); }';
    const source = renderRepro(caseOf({ driver: 'multi' })).replace('int main(', 'int unused(') + probe;
    expect(start(await build(source, '8.23.0')).stdout).toBe('s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\n');
  });

  test('exits 125 where it cannot tell', async () => {
    const old = await reproduce(caseOf({ driver: 'multi', noAutoPong: true }), '8.8.0');
    expect([old.status, old.stdout]).toEqual([125, expect.stringContaining('NOAUTOPONG came with 8.14.0')]);
    const withoutTls = start(await build(renderRepro(caseOf({ driver: 'multi', tls: true })), '8.23.0'));
    expect([withoutTls.status, withoutTls.stdout]).toEqual([125, expect.stringContaining('-DTLS')]);
  });

  test.each([
    ['hang', 'for(;;) pause();'],
    ['crash', 'raise(SIGSEGV);'],
  ])('ends on a %s', async (kind, body) => {
    const shim = await compileLibrary(
      `#include <signal.h>\n#include <unistd.h>\nvoid curl_easy_perform(void) { ${body} }`,
    );
    const source = renderRepro(caseOf({ driver: 'callback' })).replace(
      /(?<=define HANG_SECONDS )\d+/,
      kind === 'hang' ? '1' : '$&',
    );
    // spawnSync returns only once the forked server has let go of stdout too.
    const { status, stdout } = start(await build(source, '8.23.0'), { LD_PRELOAD: shim });
    expect([status, stdout]).toEqual([1, expect.stringContaining(`observed a ${kind}`)]);
  });

  test("keeps a user's text out of the code", async () => {
    const text = '*/ /* */* ??/ "\\ @frames@ %s @if pause';
    const about = `${text}\n#error é\u202e *\\\n/ \\`;
    const { status, stdout } = await reproduce(
      { ...caseOf({ driver: 'multi' }, { frames: [frame(1, text), frame(1, '*/??/')] }), about },
      '8.23.0',
    );
    expect([status, stdout]).toEqual([0, expect.stringContaining('chunk "*/??/"')]);
  });
});

test('a reproducer has only the code that its case needs', () => {
  const source = renderRepro(caseOf({ driver: 'multi' }, { frames: [frame(1, 'a')] }));
  expect(source).not.toMatch(/pause|fork|curl_ws_send|curl_ws_recv|SSL|pong "|sleep|@/);
});
