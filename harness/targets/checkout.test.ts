import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lacks } from '../../testing/needs.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { put } from '../../testing/targets.ts';
import { checkoutOf, readCheckout } from './checkout.ts';

test.skipIf(lacks('git'))('finds a checkout, and only the commits that lead to its HEAD', async () => {
  const [folder, elsewhere] = [scratchFolder(), scratchFolder()];
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.org', ...args], {
      cwd: folder,
      encoding: 'utf8',
    });
  put(join(folder, 'include/curl/curlver.h'), '#define LIBCURL_VERSION "8.22.0-DEV"\n');
  expect(checkoutOf(join(folder, 'lib/libcurl.so'))).toBeUndefined();
  git('init', '--quiet');
  git('add', '.');
  const hashes = ['first', 'mentions 0123456789', 'later'].map((message) => {
    git('commit', '--quiet', '--allow-empty', '--message', message);
    return git('rev-parse', 'HEAD').slice(0, 10);
  });
  git('checkout', '--quiet', '-b', 'earlier', 'HEAD~');
  put(join(elsewhere, 'CMakeCache.txt'), `CURL_SOURCE_DIR:STATIC=${folder}\n`);
  expect([folder, elsewhere].map((at) => checkoutOf(join(at, 'lib/libcurl.so')))).toEqual([folder, folder]);
  expect(await readCheckout(folder, [...hashes, '0123456789'])).toEqual({
    version: '8.22.0-DEV',
    history: { folder, head: hashes[1], commits: hashes.slice(0, 2).sort() },
  });
  git('clone', '--quiet', '--depth=1', `file://${folder}`, join(elsewhere, 'shallow'));
  expect((await readCheckout(join(elsewhere, 'shallow'), hashes)).history).toMatchObject({
    shallow: true,
    commits: [hashes[1]],
  });
});
