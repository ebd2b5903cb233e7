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

  /** Each build takes another ninth of the catalogue. */
  async function expectSameVerdicts(program, library, shard) {
    const { status, libraries } = await runOn([program, library, '--shard', shard]);
    const [byProgram, byHarness] = libraries;
    const served = new Set(idsWith(byProgram, 'pass', 'known', 'unpromised', 'fail', 'error'));
    const verdicts = ({ results }) =>
      results.filter(({ id }) => served.has(id)).map(({ id, verdict }) => `${id} ${verdict}`);
    expect(verdicts(byProgram)).toEqual(verdicts(byHarness));
    expect(served.size).toBeGreaterThan(150);
    expect(idsWith(byProgram, 'known').length).toBeGreaterThan(3);
    expect([status, byProgram.version]).toEqual([0, byHarness.version]);
    return byProgram;
  }

  test.each([
    ['8.8.0', '1/9'],
    ['8.23.0', '2/9'],
  ])('on %s', async (version, shard) => {
    const program = await compileProgram(source, { prefix: await releasePrefix(version), flags: STRICT });
    await expectSameVerdicts(client(program), version, shard);
  });
});
