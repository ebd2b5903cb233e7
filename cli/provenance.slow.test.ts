// Real releases that claim another version stand in for a development tree and for a backport.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { cli, scratchFolder } from '../testing/cli.ts';
import { compileLibrary } from '../testing/compile.ts';
import { lacks } from '../testing/needs.ts';
import { idsWith, only, runOn } from '../testing/programs.ts';
import { releasePrefix } from '../testing/releases.ts';
import { put } from '../testing/targets.ts';

async function claiming(release, version) {
  const source = `#define _GNU_SOURCE
#include <curl/curl.h>
#include <dlfcn.h>
curl_version_info_data *curl_version_info(CURLversion age) {
  static curl_version_info_data info;
  info = *((curl_version_info_data *(*)(CURLversion))dlsym(RTLD_NEXT, "curl_version_info"))(age);
  info.version = "${version}";
  return &info;
}`;
  return compileLibrary(source, { prefix: await releasePrefix(release), flags: ['-ldl'] });
}

describe.skipIf(lacks('cc', 'git'))('8.21.0 that claims to be 8.22.0-DEV', () => {
  const CASES = only('empty/among-others/multi+pause-1', 'fragments/text-in-three/multi*');
  let library = '';
  beforeAll(async () => {
    library = await claiming('8.21.0', '8.22.0-DEV');
  });

  /** A repository that looks like curl's, with these commits picked into it and the library inside. */
  function checkout(version, ...picked) {
    const folder = scratchFolder();
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.org', ...args], { cwd: folder });
    put(join(folder, 'include/curl/curlver.h'), `#define LIBCURL_VERSION "${version}"\n`);
    git('init', '--quiet');
    git('add', '.');
    git('commit', '--quiet', '--message', 'Start');
    for (const hash of picked)
      git(
        'commit',
        '--quiet',
        '--allow-empty',
        '--message',
        `Fix\n\n(cherry picked from commit ${hash.padEnd(40, '0')})`,
      );
    copyFileSync(library, put(join(folder, 'build/lib/libcurl.so.4'), ''));
    return folder;
  }
  const strayIn = ({ libraries }) =>
    [...new Set(libraries[0].results.flatMap(({ outOfRange = [] }) => outOfRange))].sort();

  test('passes, and every report says what was excused and how to be strict', async () => {
    const { status, stdout, cwd } = await runOn([library, ...CASES]);
    expect(status).toBe(0);
    const reports = ['summary.md', 'junit.xml', 'results.tap'].map((name) =>
      readFileSync(join(cwd, 'reports/latest', name), 'utf8'),
    );
    for (const text of [stdout, ...reports]) {
      expect(text).toMatch(
        /only because the version ends in -DEV: pause-merges-frames .*empty-frame-ignores-pause .*--as-version 8\.22\.0/,
      );
    }
  });

  test('fails as 8.22.0: in the run, in its "again" command, and when it is judged again', async () => {
    const run = await runOn([library, ...CASES, '--as-version', '8.22.0']);
    expect([run.status, strayIn(run)]).toEqual([1, ['empty-frame-ignores-pause', 'pause-merges-frames']]);
    expect(run.stdout).toMatch(/again .* --as-version 8\.22\.0/);
    expect(run.stdout).not.toContain('only because');
    expect((await cli(['report', 'reports/latest/results.json', '--rejudge'], { cwd: run.cwd })).status).toBe(1);
  });

  test('fails for a defect once all the commits of its fix are in the checkout that it lies in', async () => {
    const partly = await runOn([
      join(checkout('8.22.0-DEV', 'b940cb1566'), 'build'),
      ...only('fragments/text-in-three/multi*'),
    ]);
    expect(partly.status).toBe(0);
    expect(partly.stdout).toMatch(
      /only because the version ends in -DEV: pause-merges-frames .*Its history does not show the fixes/,
    );
    const wholly = await runOn([join(checkout('8.22.0-DEV', 'b940cb1566', '3974491c97'), 'build'), ...CASES]);
    expect([wholly.status, strayIn(wholly)]).toEqual([1, ['empty-frame-ignores-pause', 'pause-merges-frames']]);
  });

  test('is held to a checkout of another version only if --source names it', async () => {
    const folder = checkout('8.23.0-DEV', 'b940cb1566', '3974491c97');
    const found = await runOn([join(folder, 'build'), ...CASES]);
    expect(found).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('is not used, since that is 8.23.0-DEV'),
    });
    expect((await runOn([library, ...CASES, '--source', folder])).status).toBe(1);
  });

  test.each([
    ['pause-merges-frames', 'fragments/text-in-three/multi*'],
    ['idle-ping-gets-no-pong', 'keepalive/lone-ping/recv'],
  ])('fails for %s where a defects file says that 8.22.0 fixed it', async (defect, glob) => {
    const file = put(join(scratchFolder(), 'fixed.yaml'), `fixed: [{defect: ${defect}, in: 8.22.0, reason: Ours.}]`);
    const run = await runOn([library, ...only(glob), '--defects', file]);
    expect([run.status, strayIn(run)]).toEqual([1, [defect]]);
    expect((await cli(['report', 'reports/latest/results.json', '--rejudge'], { cwd: run.cwd })).status).toBe(1);
  });
});

describe.skipIf(lacks('cc'))('8.16.0 that claims to be 8.15.0', () => {
  const CASES = only('empty');
  const HAS_FIX = ['--has-fix', 'empty-frames-dropped'];
  const cwd = scratchFolder();
  let [patched, unpatched] = ['', ''];
  beforeAll(async () => {
    [patched, unpatched] = await Promise.all([claiming('8.16.0', '8.15.0'), claiming('8.14.1', '8.15.0')]);
    await cli(['run', unpatched, ...CASES, '--out', 'old'], { cwd });
  });

  test('proves its backport, is no worse than before it, and the report names what came along', async () => {
    const { status, stdout } = await cli(
      ['run', patched, ...CASES, ...HAS_FIX, '--baseline', 'old/results.json', '--out', 'new'],
      { cwd },
    );
    expect(status).toBe(0);
    expect(stdout).toMatch(/--has-fix empty-frames-dropped: .* is free of it/);
    expect(stdout.match(/[\w-]+(?= \(\d+ cases?\) came along with the fix for empty-frames-dropped)/g)).toEqual(
      expect.arrayContaining(['pause-loses-empty-frame', 'empty-frame-ignores-pause', 'second-pause-fails']),
    );
    expect((await cli(['diff', 'old/results.json', 'new/results.json'], { cwd })).status).toBe(0);
    expect((await cli(['diff', 'new/results.json', 'old/results.json'], { cwd })).status).toBe(1);
  });

  test('is told of --has-fix where it fails without', async () => {
    const { status, stdout } = await runOn([patched, ...CASES, '--require-fixed', 'empty-frames-dropped']);
    expect(status).toBe(1);
    expect(stdout).toContain('If this build has that fix, add --has-fix empty-frames-dropped');
  });

  test('a build without the fix cannot claim it', async () => {
    const { status, libraries } = await runOn([unpatched, ...CASES, ...HAS_FIX]);
    expect(status).toBe(1);
    expect(idsWith(libraries[0], 'fail')).toContain('empty/text/callback');
  });

  test('the claim proves nothing without the witness case', async () => {
    expect((await runOn([patched, ...only('empty/text/recv'), ...HAS_FIX])).status).toBe(2);
  });

  test('shards with different claims do not merge', async () => {
    const shard = (part, ...more) =>
      cli(['run', patched, ...only('empty/text/recv*'), '--shard', `${part}/2`, '--out', part, ...more], { cwd });
    expect((await Promise.all([shard('1', ...HAS_FIX), shard('2')])).map(({ status }) => status)).toEqual([0, 0]);
    expect(await cli(['report', '1/results.json', '2/results.json'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('with different --as-version, --source, --has-fix or --env'),
    });
  });
});

test.each([
  ['--as-version 8.22', 'Give a release in full'],
  ['--has-fix split-pnig', '--has-fix knows no defect or CVE "split-pnig"'],
  ['--source missing', "cannot read curl's history in missing"],
])('refuses %s', async (line, message) => {
  expect(await cli(['run', '8.23.0', ...line.split(' ')])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test('"list defects" gives the commits of a fix in order, and what it brought', async () => {
  expect((await cli(['list', 'defects'])).stdout).toMatch(
    /^empty-frames-dropped .*fixed by fa3baabbd8, then fa9151b41a; tried as a backport to 8.15.0; the fix brought pause-loses-empty-frame, empty-frame-ignores-pause, second-pause-fails/m,
  );
});
