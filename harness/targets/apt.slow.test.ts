// debian:SUITE against a mirror of our own. Its libcurl is a small library that needs libdep and a real release.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { cli } from '../../testing/cli.ts';
import { compileLibrary } from '../../testing/compile.ts';
import { buildDeb, type Deb, type Mirror, startMirror } from '../../testing/debian-mirror.ts';
import { lacks } from '../../testing/needs.ts';
import { releasePrefix } from '../../testing/releases.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { loaded, ONE_CASE, pathWith, put } from '../../testing/targets.ts';

describe.skipIf(lacks('cc', 'apt-get', 'apt-ftparchive', 'dpkg-deb', 'gpg', 'gpgconf'))('with a Debian mirror', () => {
  let mirror: Mirror;
  let libcurl: (version: string, depends?: string) => Deb;

  beforeAll(async () => {
    const dep = await compileLibrary('int dep;', { name: 'libdep.so.1', flags: ['-Wl,-soname,libdep.so.1'] });
    const flags = [dep, '-Wl,--disable-new-dtags'];
    const wrapper = readFileSync(await compileLibrary('int x;', { prefix: await releasePrefix('8.14.1'), flags }));
    libcurl = (version, depends = 'libdep1') => ({
      name: 'libcurl4t64',
      version,
      depends,
      libraries: { 'libcurl.so.4': wrapper },
    });
    const libdep = (version) => ({
      name: 'libdep1',
      version,
      libraries: { 'libdep.so.1': readFileSync(dep), [`libdep-${version}.txt`]: '' },
    });
    const base = (version) => [libcurl(version), libdep('1'), { name: 'libstdc++6' }];
    mirror = await startMirror({
      trixie: base('8.1-1'),
      'trixie-updates': [],
      'trixie-security': [libcurl('8.1-1+deb13u1')],
      'trixie-backports': [libcurl('8.2-1~bpo13+1', 'libdep1 (>= 2)'), libdep('2')],
      forky: base('8.2-1'),
      'forky-updates': [libcurl('8.2-2')],
      'forky-backports': [],
      sid: base('8.3-1'),
      experimental: [libcurl('8.4~rc1-1'), libdep('3')],
      broken: [libcurl('8.1-1', 'libgone1'), { name: 'libstdc++6' }],
    });
  });
  afterAll(() => mirror?.stop());
  beforeEach(() => {
    const env = { ...mirror.env, XDG_CACHE_HOME: scratchFolder(), TMPDIR: scratchFolder() };
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  });
  afterEach(() => vi.unstubAllEnvs());

  /** What the results say of the package, and the version of libdep that came with it. */
  async function fetched(name: string) {
    const { notes, path } = await loaded(name);
    const libdep = /libdep-(\d)\.txt/.exec(readdirSync(dirname(path)).join())[1];
    return { notes: notes.filter((note) => !note.includes('gets libcurl functions')), libdep };
  }

  test('a stable suite gets its security update, and says so again from the cache', async () => {
    const notes = ["Debian's package 8.1-1+deb13u1.", 'It comes from trixie-security.'];
    expect((await fetched('debian:trixie')).notes).toEqual(notes);
    vi.stubEnv('PATH', pathWith());
    expect((await fetched('debian:trixie')).notes).toEqual(notes);
  });

  test('a mirror without the security archive still serves, with a warning', async () => {
    expect((await fetched('debian:forky')).notes).toEqual([
      "Debian's package 8.2-2.",
      'It comes from forky-updates.',
      'forky-security could not be read from the mirror, so users may have a newer package than this.',
    ]);
  });

  test('DEBIAN_SECURITY_MIRROR decides where the security archive is', async () => {
    vi.stubEnv('DEBIAN_SECURITY_MIRROR', `${mirror.env.DEBIAN_MIRROR}-elsewhere`);
    const { notes } = await fetched('debian:trixie');
    expect(notes).toEqual(["Debian's package 8.1-1.", expect.stringMatching(/^trixie-security could not be read/)]);
  });

  test.each([
    ['sid', '8.3-1', '1'],
    ['experimental', '8.4~rc1-1', '1'],
    ['trixie-backports', '8.2-1~bpo13+1', '2'],
  ])('%s gives libcurl %s, with libdep %s', async (suite, version, libdep) => {
    expect(await fetched(`debian:${suite}`)).toEqual({ notes: [`Debian's package ${version}.`], libdep });
  });

  test('an archive that has no libcurl says whose is tested', async () => {
    const { notes } = await fetched('debian:forky-backports');
    expect(notes).toContain('It comes from forky-updates, since forky-backports has no libcurl.');
  });

  test.each([
    ['trixy', /^Check the name of the suite/],
    ['broken', /cannot be installed today/],
  ])('debian:%s is refused, and the network is not blamed', async (suite, remedy) => {
    await expect(loaded(`debian:${suite}`)).rejects.toMatchObject({ remedy: expect.stringMatching(remedy) });
  });

  test('a mirror that the keyring does not vouch for is refused', async () => {
    vi.stubEnv('DEBIAN_KEYRING', put(join(scratchFolder(), 'empty.gpg'), ''));
    await expect(loaded('debian:sid')).rejects.toMatchObject({ remedy: expect.stringContaining('keyring') });
  });

  test("a package that misses its suite's libraries is offered them, and then runs", async () => {
    const deb = buildDeb(scratchFolder(), libcurl('8.1-1+deb13u1local1'));
    const refused = await cli(['run', deb, ...ONE_CASE]);
    expect(refused.status).toBe(2);
    expect(refused.stderr).toMatch(/libdep\.so\.1.*\nAdd --library-path debian:trixie /);
    const offered = await cli(['run', deb, '--library-path', 'debian:trixie', '--require', 'ws', ...ONE_CASE]);
    expect(offered).toMatchObject({ status: 0, stderr: '' });
  });
});
