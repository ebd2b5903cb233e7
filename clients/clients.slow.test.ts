import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { mistakesIn } from '../reports/program-findings.ts';
import { compileProgram } from '../testing/compile.ts';
import { lacks } from '../testing/needs.ts';
import { client, idsWith, inCheckout, lacksPrepared, PREPARED, runOn } from '../testing/programs.ts';
import { releasePrefix } from '../testing/releases.ts';

describe.skipIf(lacksPrepared('bindings'))('real bindings', () => {
  const python = (file) => runOn([client(`${PREPARED.bindings}/bin/python`, inCheckout(`clients/${file}`))]);
  const named = ({ results }) => mistakesIn(results).map(({ id }) => id);

  test('the client for pycurl serves every case, and fails none', async () => {
    const { status, libraries } = await python('pycurl_client.py');
    expect([status, idsWith(libraries[0], 'fail', 'error', 'skip')]).toEqual([0, []]);
  });

  test('curl_cffi 0.14.0 fails, with the mistakes that docs/bindings.md lists', async () => {
    const { status, libraries } = await python('curl_cffi_client.py');
    expect(idsWith(libraries[0], 'fail')).toContain('fragments/text-pong-in-gap-1/program');
    expect(status).toBe(1);
    expect(named(libraries[0])).toEqual(
      expect.arrayContaining(['control-in-message', 'close-in-pieces', 'empty-not-sent']),
    );
  });

  test('and so does its asyncio class', async () => {
    const { status, libraries } = await python('curl_cffi_async_client.py');
    expect(status).toBe(1);
    const listed = ['control-in-message', 'waits-too-early', 'short-send', 'empty-not-sent'];
    expect(named(libraries[0])).toEqual(expect.arrayContaining(listed));
  });
});

describe.skipIf(lacks('cc'))("chunks.c gives the harness's verdicts", () => {
  const source = readFileSync(inCheckout('clients/chunks.c'), 'utf8');
  const STRICT = ['-std=c99', '-O2', '-Wall', '-Wextra', '-pedantic', '-Werror'];

  /** Each build takes another third of the catalogue. */
  async function expectSameVerdicts(program, library, shard) {
    const { status, libraries } = await runOn([program, library, '--shard', shard]);
    const [byProgram, byHarness] = libraries;
    const served = new Set(idsWith(byProgram, 'pass', 'known', 'unpromised', 'fail', 'error'));
    const verdicts = ({ results }) =>
      results.filter(({ id }) => served.has(id)).map(({ id, verdict }) => `${id} ${verdict}`);
    expect(verdicts(byProgram)).toEqual(verdicts(byHarness));
    expect(served.size).toBeGreaterThan(500);
    expect(idsWith(byProgram, 'known').length).toBeGreaterThan(10);
    expect([status, byProgram.version]).toEqual([0, byHarness.version]);
    return byProgram;
  }

  test.each([
    ['8.8.0', '1/3'],
    ['8.23.0', '2/3'],
  ])('on %s', async (version, shard) => {
    const program = await compileProgram(source, { prefix: await releasePrefix(version), flags: STRICT });
    await expectSameVerdicts(client(program), version, shard);
  });

  test.skipIf(lacksPrepared('static'))('on a static libcurl', async () => {
    const lib = `${PREPARED.static}/lib`;
    const needs = ['ssl', 'crypto', 'z', 'zstd', 'ssh2', 'nghttp2', 'gssapi_krb5'].map((name) => `-l${name}`);
    const flags = [`-I${PREPARED.static}/include`, `${lib}/libcurl.a`, `-L${lib}`, `-Wl,-rpath,${lib}`, ...needs];
    await expectSameVerdicts(client(await compileProgram(source, { flags: [...STRICT, ...flags] })), '8.9.1', '3/3');
  });

  test.skipIf(lacksPrepared('i386'))("on Debian's i386 build", async () => {
    const lib = `${PREPARED.i386}/usr/lib/i386-linux-gnu`;
    const flags = [...STRICT, '-m32', `--sysroot=${PREPARED.i386}`, '-lcurl', '-Wl,--allow-shlib-undefined'];
    const program = client(`${lib}/ld-linux.so.2`, '--library-path', lib, await compileProgram(source, { flags }));
    const samePackage = `${PREPARED.i386}/usr/lib/x86_64-linux-gnu/libcurl.so.4`;
    expect((await expectSameVerdicts(program, samePackage, '1/3')).versionString).toContain('i686');
  });
});
