import { mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { cli } from '../../testing/cli.ts';
import { compileLibrary } from '../../testing/compile.ts';
import { lacks } from '../../testing/needs.ts';
import { releaseLibrary } from '../../testing/releases.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { loaded, ONE_CASE, put } from '../../testing/targets.ts';
import { readElf } from './elf.ts';
import { TRIPLET } from './system.ts';

let bytes: Buffer;
/** A copy of the library is away from its dependencies, which are here. */
let libraryPath: string[];
beforeAll(async () => {
  const library = await releaseLibrary('8.14.1');
  [bytes, libraryPath] = [readFileSync(library), [dirname(library)]];
});
afterEach(() => vi.unstubAllEnvs());

function tree(...places: string[]) {
  const root = join(scratchFolder(), 'my büild: 1');
  for (const place of places) put(join(root, place), bytes);
  return root;
}

const patched = (at, value) => Buffer.from(bytes).fill(value, at, at + 1);

describe('folders', () => {
  test.each([
    ['a prefix', 'lib64/libcurl.so.4.8.0'],
    ['a DESTDIR', `usr/lib/${TRIPLET}/libcurl.so.4.8.0`],
    ['a DESTDIR with its own prefix', 'opt/vendor/curl/lib/libcurl.so.4'],
    ['an autotools tree', 'lib/.libs/libcurl.so.4.8.0'],
    ['a CMake debug tree inside the sources', 'build/lib/libcurl-d.so.4.8.0'],
    ["Debian's GnuTLS flavour", `usr/lib/${TRIPLET}/libcurl-gnutls.so.4.8.0`],
  ])('%s', async (_, place) => {
    const root = tree(place);
    symlinkSync(join(root, place), join(root, dirname(place), 'libcurl.so'));
    expect(await loaded(root, { libraryPath })).toMatchObject({
      path: join(root, place),
      version: '8.14.1',
      notes: [],
    });
  });

  test('a second flavour is named', async () => {
    const { path, notes } = await loaded(tree('lib/libcurl.so.4', 'lib/libcurl-gnutls.so.4'), { libraryPath });
    expect(path).toMatch(/libcurl\.so\.4$/);
    expect(notes).toEqual([expect.stringContaining('also holds lib/libcurl-gnutls.so.4')]);
  });

  test('two builds are refused by name', async () => {
    await expect(loaded(tree('a/lib/libcurl.so.4', 'b/lib/libcurl.so.4'))).rejects.toThrow(
      /more than one libcurl: a\/lib\/libcurl.so.4, b\/lib\/libcurl.so.4/,
    );
  });

  test('a link that leaves the tree is not followed to another library', async () => {
    const root = scratchFolder();
    mkdirSync(join(root, 'usr/lib'), { recursive: true });
    symlinkSync(join(libraryPath[0], 'libcurl.so.4'), join(root, 'usr/lib/libcurl.so'));
    await expect(loaded(root)).rejects.toThrow(/is a link to .* which is outside/);
  });
});

describe.skipIf(lacks('cc'))('dependencies', () => {
  /** A library of another name, that gets all of libcurl's API through its dependency. */
  const wrapper = (folder, ...flags) =>
    compileLibrary('int wrapper;', {
      folder,
      flags: [`-L${libraryPath[0]}`, '-Wl,--no-as-needed', '-lcurl', ...flags],
    });

  test('are found through --library-path, with their own', async () => {
    const { dependencies } = await loaded(join(tree('libcurl.so.4'), 'libcurl.so.4'), { libraryPath });
    const own = ['libssl.so.3', 'libkrb5.so.3'].map((name) => realpathSync(join(libraryPath[0], name)));
    expect(dependencies).toEqual(expect.arrayContaining(own));
  });

  test("are found beside a wrapper, and what else lies there does not reach Node's process", async () => {
    const folder = tree('libcurl.so.4');
    const poison = '#include <stdlib.h>\n__attribute__((constructor)) void f(void) { abort(); }';
    for (const name of ['libstdc++.so.6', 'libm.so.6']) await compileLibrary(poison, { folder, name });
    for (const name of readdirSync(libraryPath[0]).filter((name) => /^lib(?!curl|stdc).*\.so\./.test(name))) {
      symlinkSync(join(libraryPath[0], name), join(folder, name));
    }
    const { version, notes } = await loaded(await wrapper(folder));
    expect(version).toBe('8.14.1');
    expect(notes.join('\n')).toContain(`${folder}/libcurl.so.4 was found beside it`);
  });

  test("a wrapper's own RUNPATH wins over a libcurl beside it", async () => {
    const other = dirname(await releaseLibrary('8.23.0'));
    const library = await wrapper(tree('libcurl.so.4'), `-Wl,--enable-new-dtags,-rpath,${other}`);
    expect((await loaded(library)).version).toBe('8.23.0');
  });

  test('LD_LIBRARY_PATH never replaces the named library, and where it decides for a wrapper we say so', async () => {
    const library = await wrapper(scratchFolder(), `-Wl,--enable-new-dtags,-rpath,${libraryPath[0]}`);
    vi.stubEnv('LD_LIBRARY_PATH', dirname(await releaseLibrary('8.23.0')));
    expect((await loaded('8.14.1')).version).toBe('8.14.1');
    expect((await loaded(join(libraryPath[0], 'libcurl.so.4'))).version).toBe('8.14.1');
    expect((await loaded(library)).notes.join('\n')).toContain('through LD_LIBRARY_PATH');
  });

  test('a library gets the environment, without what would steer libcurl or Node', async () => {
    const withheld = ['ws_proxy', 'ALL_PROXY', 'CURL_SSL_BACKEND', 'SSLKEYLOGFILE', 'OPENSSL_CONF', 'NODE_OPTIONS'];
    const wrong = ['!getenv("MY_SETTING")', ...withheld.map((name) => `getenv("${name}")`)].join(' || ');
    const source = `#include <stdlib.h>\n__attribute__((constructor)) void f(void) { if (${wrong}) abort(); }`;
    const library = await compileLibrary(source, { prefix: dirname(libraryPath[0]) });
    await expect(loaded(library)).rejects.toThrow(/SIGABRT/);
    for (const name of [...withheld, 'MY_SETTING']) vi.stubEnv(name, 'x');
    expect((await loaded(library)).version).toBe('8.14.1');
  });
});

describe.skipIf(lacks('cc'))('what is not a target exits 2 with one message', () => {
  const file = (content, name = 'libcurl.so.4') => put(join(scratchFolder(), name), content);
  test.each([
    ['a missing file', () => ['no/such.so'], /no\/such.so: no such file/],
    ['a misspelt word', () => ['sytem'], /Did you mean "system"/],
    ['text', () => [file('hello')], /is not a shared library/],
    ['an empty file', () => [file('')], /is empty/],
    ['half a library', () => [file(bytes.subarray(0, 100_000))], /cut short/],
    ['a program', () => ['/bin/sh'], /is a program/],
    ['a device', () => ['/dev/null'], /not a regular file/],
    ['another library', async () => [await compileLibrary('int x;')], /not libcurl/],
    ['an empty folder', () => [scratchFolder()], /holds no libcurl/],
    ['a range of no release', () => ['7.1..7.9'], /none of the measured releases/],
    ['a missing --library-path', () => ['8.14.1', '--library-path', 'nowhere'], /nowhere is not a folder/],
  ])('%s', async (_, args, message) => {
    const { status, stderr } = await cli(['run', ...(await args()), ...ONE_CASE]);
    expect(stderr).toMatch(message);
    expect([status, stderr.trimEnd().split('\n').length]).toEqual([2, 2]);
  });
});

describe.skipIf(lacks('cc'))('a library that only a bridge can test exits 2 with the commands', () => {
  const file = (content, name = 'libcurl.so.4') => put(join(scratchFolder(), name), content);
  const bare = (name, ...flags) => compileLibrary('int x;', { flags: ['-nostdlib', `-Wl,-soname,${name}`, ...flags] });
  const needing = async (name) => bare('libcurl.so.4', '-Wl,--no-as-needed', await bare(name));
  test.each([
    [
      '32-bit',
      () => bare('libcurl-x.so.7', '-m32'),
      /built for i386.*i686-linux-gnu-gcc .* ws-bridge\/libcurl-x.so.7 /s,
    ],
    ["another processor's", () => file(patched(18, 243)), /built for riscv64.*client:qemu-riscv64 /s],
    ["an unknown processor's", () => file(patched(18, 2)), /built for another processor.*\n {2}\$CC /s],
    ["Alpine's", () => needing('libc.musl-x86_64.so.1'), /built for musl.*\n {2}musl-gcc /s],
    ["musl-gcc's", () => needing('libc.so'), /built for musl/],
    ['a static build', () => dirname(file('!<arch>\n', 'libcurl.a')), /is a static library.*libcurl\.a .*-lssl/s],
  ])('%s', async (_, path, message) => {
    const { status, stderr } = await cli(['run', await path(), ...ONE_CASE]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

test('a damaged library is read or refused, and never throws', () => {
  const path = join(scratchFolder(), 'damaged.so');
  const damage = fc.array(fc.tuple(fc.nat(700), fc.constantFrom(0, 1, 0x7f, 0xff)), { minLength: 1, maxLength: 12 });
  fc.assert(
    fc.property(damage, (changes) => {
      const copy = Buffer.from(bytes);
      for (const [at, value] of changes) copy[at] = value;
      const elf = readElf(put(path, copy));
      return typeof elf === 'string' || 'foreign' in elf || Array.isArray(elf.needed);
    }),
    { seed: 6455, numRuns: 300 },
  );
});
