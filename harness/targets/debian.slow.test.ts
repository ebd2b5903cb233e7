// A real mirror, and the stable suite only: what the others hold changes from day to day.
import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../../testing/cli.ts';
import { lacks } from '../../testing/needs.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { loaded, ONE_CASE, put } from '../../testing/targets.ts';

describe.skipIf(lacks('apt-get', 'dpkg-deb'))('debian:SUITE', () => {
  test('trixie, in both flavours', async () => {
    const args = ['run', 'debian:trixie', 'debian:trixie/gnutls', '--require', 'ws,wss', '--out', '.', ...ONE_CASE];
    const { status, stderr, cwd } = await cli(args);
    expect([status, stderr]).toEqual([0, '']);
    const { libraries } = JSON.parse(readFileSync(join(cwd, 'results.json'), 'utf8'));
    expect(libraries.map(({ tls }) => tls.split('/')[0])).toEqual(['OpenSSL', 'GnuTLS']);
    for (const { path, dependencies, results } of libraries) {
      expect(results.map(({ verdict }) => verdict)).toEqual(['pass']);
      const root = path.split('/root/usr/')[0];
      expect(root).toContain('debian-trixie.');
      const main = dependencies.filter((file) => /\/lib(ssl|crypto|gnutls|z|nghttp2)\.so/.test(file));
      expect(new Set(main.map((file) => file.slice(0, root.length)))).toEqual(new Set([root]));
    }
  });

  test.each([
    ['its folder', dirname],
    ['debian:trixie', () => 'debian:trixie'],
  ])("a copy of trixie's library runs under trixie's glibc, with --library-path %s", async (_, nameOf) => {
    const { path, version } = await loaded('debian:trixie');
    const copy = put(join(scratchFolder(), 'libcurl.so.4'), readFileSync(path));
    const { dependencies, ...identity } = await loaded(copy, { libraryPath: [nameOf(path)] });
    expect(identity).toMatchObject({ path: copy, version });
    expect(dependencies).toContain(realpathSync(join(dirname(path), 'libssl.so.3')));
  });
});
