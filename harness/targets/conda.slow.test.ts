import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../../testing/cli.ts';
import { lacks } from '../../testing/needs.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { ONE_CASE, pathWith, put } from '../../testing/targets.ts';

describe.skipIf(lacks('micromamba'))('with conda-forge', () => {
  test('two runs fetch one release at once, and a third needs no conda', async () => {
    const env = { XDG_CACHE_HOME: join(scratchFolder(), 'my cäche'), HOME: scratchFolder() };
    const settings = put(join(env.HOME, '.conda/.condarc'), 'show_channel_urls: true');
    const runs = await Promise.all([1, 2].map(() => cli(['run', '8.8.0', '--require', 'ws', ...ONE_CASE], { env })));
    runs.push(await cli(['run', '8.8.0', '--require', 'ws', ...ONE_CASE], { env: { ...env, PATH: pathWith() } }));
    expect(runs.map(({ status, stderr }) => [status, stderr])).toEqual(Array(3).fill([0, '']));
    expect(readdirSync(env.HOME, { recursive: true }).map((name) => join(env.HOME, name))).toEqual([
      dirname(settings),
      settings,
    ]);
    const shelf = readdirSync(join(env.XDG_CACHE_HOME, 'curl-ws-conformance', process.arch));
    expect(shelf).toEqual(['conda-8.8.0', expect.stringMatching(/^conda-8\.8\.0_/)]);
  });

  test('a release without WebSocket support exits 77 and says why', async () => {
    const { status, stdout, stderr } = await cli(['run', '8.7.1', ...ONE_CASE]);
    expect([status, stderr]).toEqual([77, '']);
    expect(stdout).toMatch(/WebSocket support/);
  });

  test('a release that conda-forge lacks exits 2 and names its neighbours', async () => {
    const { status, stderr } = await cli(['run', '8.15.0', ...ONE_CASE]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/has no libcurl 8.15.0\n.*8.14.1 and 8.16.0/);
  });
});
