import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../testing/cli.ts';
import { lacks } from '../testing/needs.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { loaded, ONE_CASE, put } from '../testing/targets.ts';

describe.skipIf(lacks('apt-get', 'dpkg-deb'))('debian:SUITE', () => {
  test.each(['bookworm-backports', 'trixie', 'forky', 'sid'])('%s, in both flavours', async (suite) => {
    const args = ['run', `debian:${suite}`, `debian:${suite}/gnutls`, '--require', 'ws,wss', '--out', '.', ...ONE_CASE];
    const { status, stderr, cwd } = await cli(args);
    expect([status, stderr]).toEqual([0, '']);
    const { libraries } = JSON.parse(readFileSync(join(cwd, 'results.json'), 'utf8'));
    expect(libraries.map(({ tls }) => tls.split('/')[0])).toEqual(['OpenSSL', 'GnuTLS']);
    for (const { path, dependencies, results } of libraries) {
      expect(results.map(({ verdict }) => verdict)).toEqual(['pass']);
      const root = path.split('/root/usr/')[0];
      expect(root).toContain(`debian-${suite}.`);
      const main = dependencies.filter((file) => /\/lib(ssl|crypto|gnutls|z|nghttp2)\.so/.test(file));
      expect(new Set(main.map((file) => file.slice(0, root.length)))).toEqual(new Set([root]));
    }
  });

  test("a library of sid's runs under the glibc in --library-path", async () => {
    const { path, version } = await loaded('debian:sid');
    const copy = put(join(scratchFolder(), 'libcurl.so.4'), readFileSync(path));
    const { dependencies, ...identity } = await loaded(copy, { libraryPath: [dirname(path)] });
    expect(identity).toMatchObject({ path: copy, version });
    expect(dependencies).toContain(realpathSync(join(dirname(path), 'libssl.so.3')));
  });

  test('a suite that does not exist exits 2', async () => {
    const { status, stderr } = await cli(['run', 'debian:trixy', ...ONE_CASE]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/could not fetch libcurl from Debian trixy.*\n.*trixie/);
  });
});
