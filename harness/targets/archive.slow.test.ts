import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { buildDeb } from '../../testing/debian-mirror.ts';
import { lacks } from '../../testing/needs.ts';
import { inCheckout } from '../../testing/programs.ts';
import { releaseLibrary } from '../../testing/releases.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { loaded, pathWith, put } from '../../testing/targets.ts';
import { unpack } from './archive.ts';

/** Made by rpmbuild 6.1.0 with `_rpmformat 6`. It holds one text file. */
const RPM_6 = inCheckout('fixtures/packages/greeting-format-6.rpm');
afterEach(() => vi.unstubAllEnvs());

describe.skipIf(lacks('cc', 'dpkg-deb', 'rpmbuild', 'rpm2archive', 'bsdtar'))('packages', () => {
  const packages = {};
  /** The packaged library is away from its dependencies, which are here. */
  let libraryPath: string[];
  beforeAll(async () => {
    const [root, library] = [join(scratchFolder(), 'my büild: 1'), await releaseLibrary('8.14.1')];
    put(join(root, 'usr/lib64/libcurl.so.4.8.0'), readFileSync(library));
    libraryPath = [dirname(library)];
    const work = scratchFolder();
    const spec = ['Name: libcurl', 'Version: 1', 'Release: 1', 'Summary: test', 'License: curl', 'AutoReqProv: no'];
    const body = ['%description', '%install', `cp -r '${root}/usr' %buildroot/`, '%files', '/usr/lib64/*'];
    const macros = [`_topdir ${work}`, '_rpmfilename a.rpm', '__os_install_post %nil', '_build_id_links none'];
    put(join(work, 'a.spec'), [...spec, ...body].join('\n'));
    execFileSync('rpmbuild', ['-bb', ...macros.flatMap((m) => ['-D', m]), join(work, 'a.spec')], { stdio: 'pipe' });
    put(
      join(root, 'DEBIAN/control'),
      'Package: libcurl4\nVersion: 1\nArchitecture: all\nMaintainer: x\nDescription: x\n',
    );
    execFileSync('dpkg-deb', ['-Zgzip', '--build', root, join(work, 'a.deb')]);
    Object.assign(packages, { deb: join(work, 'a.deb'), rpm: join(work, 'RPMS/a.rpm') });
  });

  test.each([
    ['deb', ['dpkg-deb', 'tar', 'rm']],
    ['deb', ['bsdtar']],
    ['rpm', ['bsdtar']],
    ['rpm', ['rpm2archive', 'tar', 'gzip']],
  ])('a .%s with %j, and nothing is left', async (kind, tools) => {
    vi.stubEnv('PATH', pathWith(...tools)).stubEnv('TMPDIR', scratchFolder());
    expect(await loaded(packages[kind], { libraryPath })).toMatchObject({
      version: '8.14.1',
      protocols: ['ws', 'wss'],
    });
    expect(readdirSync(process.env.TMPDIR)).toEqual([]);
  });

  test.each(['deb', 'rpm'])('a .%s that is cut short, or that no program here unpacks', async (kind) => {
    const cut = put(join(scratchFolder(), 'cut'), readFileSync(packages[kind]).subarray(0, 20_000));
    await expect(loaded(cut)).rejects.toThrow(/cannot unpack/);
    vi.stubEnv('PATH', pathWith());
    await expect(loaded(packages[kind])).rejects.toThrow(/neither .* nor bsdtar is on PATH/);
  });

  test('a package of RPM 6 is unpacked by rpm2archive, and bsdtar alone asks for it', async () => {
    const folder = scratchFolder();
    await unpack(RPM_6, 'rpm', folder);
    expect(readFileSync(join(folder, 'usr/share/greeting'), 'utf8')).toBe('hello\n');
    vi.stubEnv('PATH', pathWith('bsdtar'));
    await expect(loaded(RPM_6)).rejects.toMatchObject({ remedy: expect.stringContaining('needs rpm2archive') });
  });

  test('a package with no library says which to give', async () => {
    const transitional = buildDeb(scratchFolder(), { name: 'libcurl3t64-gnutls', depends: 'libcurl4-gnutls (>= 1)' });
    await expect(loaded(transitional)).rejects.toMatchObject({
      message: expect.stringContaining('holds no libcurl.so'),
      remedy: 'Give the package that holds the shared library. This one depends on libcurl4-gnutls.',
    });
    await expect(loaded(RPM_6)).rejects.toMatchObject({ remedy: expect.stringMatching(/^Give the package.*libcurl/) });
  });
});
