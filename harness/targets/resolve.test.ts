import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { releases } from '../../api/releases.ts';
import { MEASURED_RELEASES, resolveTargets } from '../../api/targets.ts';
import { DEFAULT_RELEASES } from '../../fixtures/releases.ts';
import { cli, startCli } from '../../testing/cli.ts';
import { releaseLibrary, releasePrefix } from '../../testing/releases.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { loaded, ONE_CASE, pathWith, put } from '../../testing/targets.ts';
import { systemLibrary, TRIPLET } from './system.ts';

vi.mock('./system.ts', { spy: true });
afterEach(() => vi.unstubAllEnvs());

test('a 32-bit machine is refused before anything is fetched', async () => {
  const arch = vi.spyOn(process, 'arch', 'get').mockReturnValue('ia32');
  await expect(resolveTargets(['system']).finally(() => arch.mockRestore())).rejects.toThrow(/ia32.*misread/);
});

describe('with a stand-in for conda', () => {
  let prefix: string;
  let withoutWebSocket: string;
  let bin: string;
  let shelf: string;
  beforeAll(async () => {
    [prefix, withoutWebSocket] = [await releasePrefix('8.14.1'), await releaseLibrary('8.7.1')];
  });
  beforeEach(() => {
    const cache = scratchFolder();
    [bin, shelf] = [pathWith('mkdir', 'ln', 'sleep'), join(cache, 'curl-ws-conformance', process.arch)];
    vi.stubEnv('XDG_CACHE_HOME', cache).stubEnv('TMPDIR', scratchFolder());
    vi.mocked(systemLibrary).mockResolvedValue(withoutWebSocket);
  });

  /** Every release that it "fetches" is 8.14.1. `after` runs once the library is in place. */
  function conda({ after = '', versions = ['8.23.0', '9.10.0', '9.9.0'], online = true } = {}) {
    const found = JSON.stringify({ libcurl: versions.map((version) => ({ version })) });
    const script = `[ $1 = search ] && echo '${found}' && exit; mkdir "$4"; ln -s '${prefix}/lib' "$4/lib"; ${after}`;
    put(join(bin, 'conda'), `#!/bin/sh\n${online ? script : 'echo no route >&2; exit 1'}\n`, 0o755);
    vi.stubEnv('PATH', bin);
  }

  async function resolve(...names: string[]) {
    const notes = [];
    const targets = await resolveTargets(names, { onNote: (note) => notes.push(note) });
    await Promise.all(targets.map((target) => target.close()));
    return { names: targets.map(({ name }) => name), notes: notes.join('\n') };
  }

  test('all and ranges are the measured releases, each once, in the order given', async () => {
    conda();
    expect((await resolve('all')).names).toEqual(MEASURED_RELEASES);
    const { names } = await resolve('8.20.0', '8.12..8.16', '8.9', '8.14.1');
    expect(names.join(' ')).toBe('8.20.0 8.12.0 8.12.1 8.13.0 8.14.0 8.14.1 8.16.0 8.9.0 8.9.1');
    expect((await resolve('8.22..9.0')).notes).toMatch(/the newest measured release/);
  });

  test('latest asks, says what it chose, and offline takes the newest in the cache', async () => {
    conda({ online: false });
    await expect(resolve('latest')).rejects.toThrow(/cannot be reached/);
    conda();
    expect(await resolve('latest')).toEqual({
      names: ['latest'],
      notes: expect.stringMatching(/latest is 9.10.0, the newest release on/),
    });
    conda({ online: false });
    expect((await resolve('latest')).notes).toMatch(
      /latest is 9.10.0, the newest release in the cache.*cannot be reached/,
    );
    await expect(resolve('8.9.0')).rejects.toMatchObject({
      message: expect.stringMatching(/could not fetch.*no route/),
      remedy: expect.stringMatching(/Cached already: 9.10.0/),
    });
  });

  test('releases prints the matrix, and --newer adds what was published since', async () => {
    conda();
    expect(JSON.parse((await cli(['releases'])).stdout)).toEqual(MEASURED_RELEASES);
    expect(await releases({ newer: true })).toEqual([...MEASURED_RELEASES, '9.9.0', '9.10.0']);
  });

  test('a download that fails half way leaves nothing', async () => {
    conda({ after: 'echo disk full >&2; exit 1' });
    await expect(resolve('8.23.0')).rejects.toThrow(/disk full/);
    expect(readdirSync(shelf)).toEqual([]);
  });

  test.each(['SIGINT', 'SIGKILL'])('after %s in a download, the next one starts afresh', async (signal) => {
    const pipe = join(scratchFolder(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    conda({ after: `echo $$ >'${pipe}'; exec sleep 300` });
    const { child, ended } = startCli(['run', '8.23.0', ...ONE_CASE]);
    const [pid] = await once(createReadStream(pipe, 'utf8'), 'data');
    child.kill(signal);
    expect((await ended).stderr).not.toMatch(/internal error/);
    if (signal === 'SIGKILL') process.kill(Number(pid));
    const left = readdirSync(shelf);
    expect(left).toHaveLength(signal === 'SIGKILL' ? 2 : 0);

    for (const name of left) utimesSync(join(shelf, name), 0, 0);
    conda();
    expect((await resolve('8.23.0')).notes).toMatch(/Fetching/);
    expect(readdirSync(shelf)).toHaveLength(2);
  });

  test('an entry that lost its library is fetched again', async () => {
    conda();
    await resolve('8.23.0');
    rmSync(join(shelf, 'conda-8.23.0/prefix'), { recursive: true });
    expect((await loaded('8.23.0')).version).toBe('8.14.1');
  });

  test('where the cache cannot be written, a private temporary one serves, and a shared one does not', async () => {
    conda();
    vi.stubEnv('XDG_CACHE_HOME', put(join(scratchFolder(), 'file'), ''));
    expect((await resolve('8.23.0')).notes).toMatch(/Fetching/);
    expect((await resolve('8.23.0')).notes).toBe('');
    vi.stubEnv('TMPDIR', scratchFolder());
    mkdirSync(join(process.env.TMPDIR, `curl-ws-conformance-${process.getuid()}`), { mode: 0o755 });
    await expect(resolve('8.23.0')).rejects.toThrow(/cannot write to the cache/);
  });

  test('by default: the releases, and the system libcurl if it has WebSocket support', async () => {
    conda();
    expect(await resolve()).toEqual({
      names: DEFAULT_RELEASES,
      notes: expect.stringMatching(/Leaving out system: .*8.7.1, with no WebSocket/),
    });
    vi.mocked(systemLibrary).mockResolvedValue(join(prefix, 'lib/libcurl.so.4'));
    expect(await resolve()).toEqual({ names: ['system', ...DEFAULT_RELEASES], notes: '' });
  });

  test('by default, with no conda: the system libcurl alone', async () => {
    vi.stubEnv('PATH', bin);
    vi.mocked(systemLibrary).mockResolvedValue(join(prefix, 'lib/libcurl.so.4'));
    expect(await resolve()).toEqual({
      names: ['system'],
      notes: expect.stringMatching(/none of micromamba, mamba and conda/),
    });
  });

  test("by default, with neither: Debian's backport, even an old copy offline, or else 77", async () => {
    vi.stubEnv('PATH', bin);
    await expect(resolve()).rejects.toMatchObject({ status: 77, remedy: expect.stringMatching(/Install micromamba/) });

    const old = join(shelf, 'old');
    put(join(old, 'version'), '8.14.1-1');
    put(join(old, 'root/usr/lib', TRIPLET, 'libcurl.so.4'), readFileSync(join(prefix, 'lib/libcurl.so.4')));
    symlinkSync(old, join(shelf, 'debian-bookworm-backports.2020-01-02'));
    const [backport, ...others] = await resolveTargets([]);
    expect([backport.name, others]).toEqual(['debian:bookworm-backports', []]);
    expect(backport.notes.join('\n')).toMatch(/the copy of 2020-01-02/);
  });
});
