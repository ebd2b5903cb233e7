import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { resolveTargets } from '../../api/targets.ts';
import { cli, startCli } from '../../testing/cli.ts';
import { compileLibrary } from '../../testing/compile.ts';
import { type Engine, lacksEngine, startEngine } from '../../testing/engine.ts';
import { lacks, unmet } from '../../testing/needs.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { ONE_CASE, put } from '../../testing/targets.ts';
import { identify } from '../host/connect.ts';

test('a DOCKER_HOST that does not answer is reported, and no other engine is tried', async () => {
  const env = { DOCKER_HOST: `unix://${scratchFolder()}/docker.sock` };
  const { status, stderr } = await cli(['run', 'docker:debian:trixie', ...ONE_CASE], { env });
  expect(status).toBe(2);
  expect(stderr).toMatch(/no container engine is running at DOCKER_HOST=.*\nStart Docker.*Podman.*DOCKER_HOST=unix:/);
});

describe.skipIf(
  lacksEngine() ||
    lacks('cc') ||
    unmet(
      readdirSync('/lib').some((name) => name.startsWith('ld-musl-')),
      "musl's loader",
    ),
)('docker:IMAGE', () => {
  let engine: Engine;
  const run = (image: string) => cli(['run', `docker:${image}`, '--out', '.', ...ONE_CASE], { env: engine.env });

  function build(tag: string, folder: string, ...lines: string[]) {
    put(join(folder, 'Dockerfile'), lines.join('\n'));
    return engine.docker('build', '--network=host', '--tag', tag, folder);
  }

  beforeAll(async () => {
    engine = await startEngine();
    for (const [name, value] of Object.entries(engine.env)) vi.stubEnv(name, value);
    await engine.importDebian('trixie');
    await build(
      'curl',
      scratchFolder(),
      'FROM debian:trixie',
      'RUN apt-get update && apt-get install -y --no-install-recommends libcurl4t64',
      // All that an image may do to get in our way.
      'RUN rm /usr/lib/*/libstdc++.so* /bin/sh',
      'ENV ALL_PROXY=http://127.0.0.1:1 NODE_OPTIONS=--no-such-option',
      'USER nobody',
      'ENTRYPOINT ["false"]',
    );
  });
  afterEach(async () => expect(await engine.docker('ps', '--all', '--quiet')).toBe(''));
  afterAll(() => engine?.stop());

  test("tests the image's libcurl, though it has no Node, shell, libstdc++ or root", async () => {
    const { status, stderr, cwd } = await run('curl');
    expect([status, stderr]).toEqual([0, '']);
    expect(JSON.parse(readFileSync(join(cwd, 'results.json'), 'utf8')).libraries).toMatchObject([
      {
        target: 'docker:curl',
        version: '8.14.1',
        system: expect.stringMatching(/trixie/),
        results: [{ verdict: 'pass' }],
      },
    ]);
  });

  test('the container has no network, and a library that hangs or crashes ends alone', async () => {
    const folder = scratchFolder();
    const source = `#include <unistd.h>\n#include <fcntl.h>
      __attribute__((constructor)) void f(void) {
        if (open("/tmp/second", O_CREAT | O_EXCL, 0600) < 0) *(volatile int *)0 = 0;
        for (;;) pause();
      }`;
    await compileLibrary(source, { folder, name: 'libcurl.so.4' });
    await build('hostile', folder, 'FROM debian:trixie', 'COPY libcurl.so.4 /opt/', 'ENV LD_LIBRARY_PATH=/opt');
    const [target] = await resolveTargets(['docker:hostile']);
    try {
      expect(await engine.docker('ps', '--format', '{{.Networks}}')).toBe('none');
      await expect(identify(target)).rejects.toThrow(/no progress/);
      await expect(identify(target)).rejects.toThrow(/SIGSEGV/);
      expect(await engine.docker('top', await engine.docker('ps', '--quiet'))).not.toContain('bridge.cjs');
    } finally {
      await Promise.all([target.close(), target.close()]);
    }
  });

  test.each([
    ['SIGKILL', 'create'],
    ['SIGKILL', 'exec_start'],
    ['SIGINT', 'create'],
  ])('%s just after %s leaves no container', async (signal, moment) => {
    const since = String(Date.now() / 1000);
    const events = spawn('docker', [
      'events',
      '--since',
      since,
      '--filter',
      'type=container',
      '--format',
      '{{.Action}}',
    ]);
    let seen = '';
    events.stdout.on('data', (data) => (seen += data));
    const until = async (action: string) => {
      while (!seen.includes(action)) await once(events.stdout, 'data');
    };
    const { child, ended } = startCli(['run', 'docker:curl'], { env: { TMPDIR: scratchFolder() } });
    await until(moment);
    child.kill(signal);
    await until('destroy');
    events.kill();
    expect((await ended).stderr).not.toMatch(/internal error/);
  });

  test('an image with no libcurl', async () => {
    expect(await run('debian:trixie')).toMatchObject({ status: 2, stderr: expect.stringMatching(/has no libcurl/) });
  });

  test('a musl image', async () => {
    const tarball = join(scratchFolder(), 'musl.tar');
    execFileSync('sh', ['-c', 'cd / && tar -chf "$0" lib/ld-musl-*.so.1', tarball]);
    await engine.docker('import', tarball, 'musl');
    expect(await run('musl')).toMatchObject({ status: 2, stderr: expect.stringMatching(/is a musl image/) });
  });

  test('an image that cannot be pulled', async () => {
    const registry = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(registry, 'listening');
    const ended = await run(`127.0.0.1:${registry.address().port}/missing`).finally(() => registry.close());
    expect(ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/could not pull/) });
  });
});
