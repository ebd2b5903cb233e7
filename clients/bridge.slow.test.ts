// clients/bridge.c on each platform, built by the commands that the suite prints for a library which it cannot load.
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { distFile } from '../model/package.ts';
import { cli, startCli, startProgram } from '../testing/cli.ts';
import { compileLibrary, compileProgram } from '../testing/compile.ts';
import { lacks } from '../testing/needs.ts';
import { client, idsWith, inCheckout, lacksPrepared, only, PREPARED, runOn, withResults } from '../testing/programs.ts';
import { releaseLibrary, releasePrefix } from '../testing/releases.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { put } from '../testing/targets.ts';

const SOURCE = inCheckout('clients/bridge.c');
const STRICT = ['-std=c99', '-O2', '-Wall', '-Wextra', '-pedantic', '-Werror'];
const CVES = {
  'CVE-2025-5399': 'pings/while-half-sent/recv+halves',
  'CVE-2025-10148': 'sending/odd-lengths/recv',
  'CVE-2026-11586': 'pressure/flood-of-pings/multi',
};
const ONE = 'fragments/text-in-three/callback';
/** Each driver, TLS, the fields of 64 bits, a pause, an upload and a full socket. */
const SAMPLE = only(
  'fragments/text-in-three/*',
  'pings/while-half-sent/*',
  'sending/odd-lengths/*',
  'pressure/many-frames/*',
  'pressure/ping-when-there-is-room/*',
  'pressure/raw/callback+raw',
  'upload/header-of-4-gib/*',
  'upload/paused/*',
  'upload/ping-when-there-is-room/multi',
);

const built = new Map<string, Promise<string>>();
function bridgeTo(version: string): Promise<string> {
  const build = async () =>
    compileProgram(readFileSync(SOURCE, 'utf8'), { prefix: await releasePrefix(version), flags: ['-g', ...STRICT] });
  if (!built.has(version)) built.set(version, build());
  return built.get(version);
}

const verdictsOf = ({ results }) => results.map(({ id, verdict, defects = [] }) => `${id} ${verdict} ${defects}`);
const byFfi = new Map<string, ReturnType<typeof runOn>>();

async function expectVerdictsOf(twin: string, { status, stdout, stderr, libraries: [library] }) {
  expect(status, stdout + stderr).toBe(0);
  if (!byFfi.has(twin)) byFfi.set(twin, runOn([twin, ...SAMPLE]));
  const [expected] = (await byFfi.get(twin)).libraries;
  expect([library.version, ...verdictsOf(library)]).toEqual([expected.version, ...verdictsOf(expected)]);
  expect(idsWith(library, 'pass').length).toBeGreaterThan(5);
  return library;
}

/** Pastes into a shell the commands with which the suite refuses this target, with more arguments for the last. */
async function paste(target: string, args: string[]) {
  const { status, stderr } = await cli(['run', target]);
  expect(status).toBe(2);
  const bin = scratchFolder();
  symlinkSync(distFile('cli.js'), join(bin, 'curl-ws-conformance'));
  const commands = stderr.slice(stderr.indexOf('\n  ')).trimEnd();
  const env = { PATH: `${bin}:${process.env.PATH}` };
  return withResults(await startProgram('sh', ['-c', `${commands} "$@"`, 'sh', ...args], { env }).ended);
}

const compileStrictly = (compiler: string, ...flags: string[]) =>
  promisify(execFile)(compiler, [...STRICT, ...flags, '-c', '-o', join(scratchFolder(), 'bridge.o'), SOURCE]);

describe.skipIf(lacks('cc'))("a bridge gives the FFI's verdicts and defects", () => {
  const libraryIn = (root: string, triplet: string) => `${root}/usr/lib/${triplet}/libcurl.so.4`;
  const trixie = libraryIn(PREPARED.i386, 'x86_64-linux-gnu');

  test.each(['8.8.0', '8.23.0'])('on %s', async (version) => {
    const library = await expectVerdictsOf(version, await runOn([client(await bridgeTo(version)), ...SAMPLE]));
    expect(library.path).toBe(realpathSync(await releaseLibrary(version)));
  });

  test.skipIf(lacksPrepared('static'))('on a static libcurl', async () => {
    await expectVerdictsOf('8.9.1', await paste(`${PREPARED.static}/lib/libcurl.a`, SAMPLE));
  });

  test.skipIf(lacksPrepared('i386') || lacks('i686-linux-gnu-gcc'))('on i386', async () => {
    await compileStrictly('i686-linux-gnu-gcc', `--sysroot=${PREPARED.i386}`);
    const library = await expectVerdictsOf(trixie, await paste(libraryIn(PREPARED.i386, 'i386-linux-gnu'), SAMPLE));
    expect(library.system).toContain('i686');
  });

  test.skipIf(lacksPrepared('s390x') || lacksPrepared('amd64') || lacks('s390x-linux-gnu-gcc', 'qemu-s390x'))(
    'on s390x',
    async () => {
      await compileStrictly('s390x-linux-gnu-gcc', `--sysroot=${PREPARED.s390x}`);
      const ran = await paste(PREPARED.s390x, SAMPLE);
      expect((await expectVerdictsOf(libraryIn(PREPARED.amd64, 'x86_64-linux-gnu'), ran)).system).toContain('s390x');
    },
  );

  const tools = ['aarch64-linux-gnu-gcc', 'qemu-aarch64', 'mmdebstrap', 'dpkg-deb'];
  test.skipIf(lacksPrepared('arm64') || lacksPrepared('i386') || lacks(...tools))('on a .deb for arm64', async () => {
    await compileStrictly('aarch64-linux-gnu-gcc', `--sysroot=${PREPARED.arm64}`);
    const [root, deb] = [scratchFolder(), join(scratchFolder(), "it's $(mine)_1+deb13u1_arm64.deb")];
    const file = put(
      libraryIn(root, 'aarch64-linux-gnu'),
      readFileSync(libraryIn(PREPARED.arm64, 'aarch64-linux-gnu')),
    );
    put(join(root, 'DEBIAN/control'), 'Package: libcurl4\nVersion: 1\nArchitecture: arm64\n');
    execFileSync('dpkg-deb', ['-Znone', '--nocheck', '--build', root, deb]);
    const library = await expectVerdictsOf(trixie, await paste(deb, SAMPLE));
    // The sysroot has a libcurl too.
    expect(library.path).toMatch(/\/ws-bridge\/libcurl\.so\.4$/);
    expect(readFileSync(library.path).equals(readFileSync(file))).toBe(true);
    expect(library.system).toContain('aarch64');
  });
});

// Neither Debian nor conda-forge has a libcurl for musl to run.
test.skipIf(lacks('musl-gcc'))('a bridge compiles for musl', async () => {
  const include = scratchFolder();
  cpSync(join(await releasePrefix('8.23.0'), 'include/curl'), join(include, 'curl'), { recursive: true });
  expect((await compileStrictly('musl-gcc', `-I${include}`)).stderr).toBe('');
});

describe.skipIf(lacks('cc'))('through a bridge', () => {
  const gates = (...cves: string[]) => cves.flatMap((cve) => ['--require-fixed', cve, ...only(CVES[cve])]);

  test.each([
    ['CVE-2025-5399', '8.14.0'],
    ['CVE-2025-10148', '8.14.0'],
    ['CVE-2026-11586', '8.20.0'],
  ])('the gate for %s fails on %s', async (cve, version) => {
    const { status, libraries } = await runOn([client(await bridgeTo(version)), ...gates(cve)]);
    expect([status, idsWith(libraries[0], 'known')]).toEqual([1, [CVES[cve]]]);
  });

  test('all three gates pass on 8.23.0', async () => {
    const { status, stdout } = await runOn([client(await bridgeTo('8.23.0')), ...gates(...Object.keys(CVES))]);
    expect([status, stdout.match(/is free of it/g)?.length], stdout).toEqual([0, 3]);
  });

  test('the headers may be of another release than the library', async () => {
    const over = (version: string) => releaseLibrary(version).then((file) => `LD_PRELOAD=${file}`);
    const newer = client('env', await over('8.23.0'), await bridgeTo('8.14.0'));
    const { status, libraries } = await runOn([newer, ...only('upload/typed-frames/multi')]);
    expect([status, libraries[0].version, idsWith(libraries[0], 'pass').length]).toEqual([0, '8.23.0', 1]);
    const flags = [`-I${await releasePrefix('8.23.0')}/include`];
    const prefix = scratchFolder();
    symlinkSync(dirname(await releaseLibrary('8.8.0')), join(prefix, 'lib'));
    const older = await runOn([
      client(await compileProgram(readFileSync(SOURCE, 'utf8'), { prefix, flags })),
      ...only(ONE),
    ]);
    expect([older.status, older.libraries[0].version]).toEqual([0, '8.8.0']);
  });

  test("show --verbose has libcurl's trace", async () => {
    const { status, stdout } = await cli(['show', ONE, client(await bridgeTo('8.23.0')), '--verbose']);
    expect([status, stdout]).toEqual([0, expect.stringContaining('[WS]')]);
  });

  test('repro --report tries its C file on the library', async () => {
    const { status, stdout } = await cli(['repro', 'split-ping', '--report', client(await bridgeTo('8.23.0'))]);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/^int main\(.*conda-8\.23\.0|conda-8\.23\.0.*^int main\(/ms),
    ]);
  });

  test('bisect compares bridges', async () => {
    const targets = [client(await bridgeTo('8.14.0')), client(await bridgeTo('8.20.0'))];
    const { status, stdout } = await cli(['bisect', 'one-mask-per-connection', ...targets]);
    expect([status, stdout]).toEqual([0, expect.stringContaining('no longer shows one-mask-per-connection')]);
  });

  test('explore draws the cases of a library', async () => {
    const explore = async (target: string) => {
      const { status, stdout } = await cli(['explore', target, '--seed', '1', '--runs', '30']);
      return [status, stdout.match(/\d+ (pass|known|skip|unpromised)\w*/g)];
    };
    const expected = await explore('8.23.0');
    expect(expected).toEqual([0, expect.arrayContaining([expect.stringContaining('pass')])]);
    expect(await explore(client(await bridgeTo('8.23.0')))).toEqual(expected);
  });
});

describe.skipIf(lacks('cc', 'valgrind'))('under valgrind', () => {
  const WRAPPER = `#define _GNU_SOURCE
#include <curl/curl.h>
#include <dlfcn.h>
#include <stdlib.h>
static volatile char seen;
const struct curl_ws_frame *curl_ws_meta(CURL *easy) {
  const struct curl_ws_frame *record = ((const struct curl_ws_frame *(*)(CURL *))dlsym(RTLD_NEXT, "curl_ws_meta"))(easy);
  if (record && (record->flags & CURLWS_BINARY)) { char *volatile bytes = malloc(4); free(bytes); seen = *bytes; }
  return record;
}`;
  const [FAULTY, SOUND] = ['empty/binary/callback', ['empty/text/callback', ONE]];
  let bridge = '';
  beforeAll(async () => {
    const prefix = await releasePrefix('8.23.0');
    const wrapper = await compileLibrary(WRAPPER, { prefix, flags: ['-g'] });
    const flags = [`-I${prefix}/include`, wrapper, `${prefix}/lib/libcurl.so`, `-Wl,-rpath,${prefix}/lib`];
    bridge = await compileProgram(readFileSync(SOURCE, 'utf8'), { flags });
  });

  test('a use after free fails its case, and no other', async () => {
    const { status, stdout, libraries } = await runOn([client('valgrind', '-q', bridge), ...only(FAULTY, ...SOUND)]);
    expect([status, idsWith(libraries[0], 'fail'), idsWith(libraries[0], 'pass').sort()]).toEqual([1, [FAULTY], SOUND]);
    expect(stdout).toContain('valgrind: Invalid read of size 1 in curl_ws_meta');
  });

  test.each([
    ['8.20.0', 'has it'],
    ['8.14.1', 'free of it'],
    ['8.23.0', 'free of it'],
  ])('a slow call does not end a flood early, so CVE-2026-11586 on %s reads "%s"', async (version, state) => {
    const { status, stdout } = await runOn([client('valgrind', '-q', await bridgeTo(version)), ...only('*flood*')]);
    expect(stdout).toMatch(new RegExp(`CVE-2026-11586 .*: ${state}`));
    expect(status).toBe(0);
  });
});

test.skipIf(lacks('cc', 'gdb', 'gdbserver'))('gdb stops a case, for longer than a hang would take', async () => {
  const [bridge, log] = [await bridgeTo('8.23.0'), join(scratchFolder(), 'log')];
  // With port 0, gdbserver takes a free one and names it.
  execFileSync('mkfifo', [log]);
  const { ended } = startCli(['show', ONE, `${client('gdbserver', '127.0.0.1:0', bridge)} 2>${log}`]);
  const reader = startProgram('cat', [log]);
  const port = await new Promise((resolve) => {
    reader.child.stdout.on('data', (text) => /port (\d+)/.test(text) && resolve(/port (\d+)/.exec(text)[1]));
  });
  const steps = ['set sysroot /', 'set breakpoint pending on', `target remote 127.0.0.1:${port}`, 'break on_write'];
  steps.push('continue', 'backtrace', 'shell sleep 7', 'delete', 'continue');
  const gdb = await startProgram('gdb', ['-nx', '-batch', ...steps.flatMap((step) => ['-ex', step]), bridge]).ended;
  expect(gdb.stdout).toMatch(/on_write.*curl_easy_perform/s);
  expect(await ended).toMatchObject({ status: 0, stdout: expect.stringMatching(/pass/i) });
});
