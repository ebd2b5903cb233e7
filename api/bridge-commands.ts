// The commands that test a library which Node cannot load. They write only into one new folder.

import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Container, ForeignLibrary } from '../harness/targets/foreign.ts';
import { includeFolder } from '../harness/targets/headers.ts';
import { HOST_PROCESSOR, type Processor } from '../harness/targets/processors.ts';
import { distFile } from '../model/package.ts';
import { shellQuote } from '../reports/again.ts';

/** What a platform takes. All words are ready for the shell. */
interface Toolchain {
  /** What to say before the commands. */
  needs: string;
  prepare: string[];
  compiler: string;
  /** The words that start the bridge, given the folders that hold its libcurl and what that needs. */
  runner(folders: string[]): string[];
}

const WORK = 'ws-bridge';
const USUAL_LIBRARIES = ['-lssl', '-lcrypto', '-lz'];

const commandOf = (words: string[]): string => words.map(shellQuote).join(' ');
const withLibraryPath = (folders: string[]): string[] => ['env', `LD_LIBRARY_PATH=${folders.join(':')}`];

function foldersAbove(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...foldersAbove(parent)];
}

/** The user's apt settings, such as a proxy, hold for mmdebstrap too. A tar stream gives files that the user owns. */
function fetchSysroot(root: string, { debian }: Processor, suite: string): string[] {
  // A backport needs packages of its own suite, and sid has all of them.
  const from = suite.endsWith('-backports') ? 'sid' : suite;
  const options = `--variant=extract --architectures=${debian} --include=libcurl4-openssl-dev,libc6-dev`;
  return [
    `mkdir ${root}`,
    `mmdebstrap ${options} --aptopt="$(apt-config dump Acquire)" ${from} - $DEBIAN_MIRROR | tar -x --exclude=./dev -C ${root}`,
    `ln -s usr/lib ${root}/lib`,
  ];
}

function crossToolchain(processor: Processor, file: string, container?: Container): Toolchain {
  const { debian, triplet, qemu, loader } = processor;
  const isSysroot = (folder: string): boolean =>
    [`usr/include/${triplet}/curl`, `lib/${triplet}/${loader}`].every((part) => existsSync(join(folder, part)));
  const own = container ? undefined : foldersAbove(file).find(isSysroot);
  const [root, suite] = [own ?? `${WORK}/sysroot`, container?.suite ?? 'sid'];
  const gcc = triplet.replace('i386', 'i686');
  const isNative = debian === 'i386' && HOST_PROCESSOR?.debian === 'amd64';
  const packages = [`gcc-${gcc.replace('_', '-')}`, ...(isNative ? [] : ['qemu-user']), ...(own ? [] : ['mmdebstrap'])];
  const system = ['lib', 'usr/lib'].map((lib) => join(root, lib, triplet));
  return {
    needs: `On Debian, these commands need ${packages.join(', ')}`,
    prepare: own ? [] : fetchSysroot(root, processor, suite),
    compiler: commandOf([`${gcc}-gcc`, `--sysroot=${root}`]),
    runner: (folders) => [
      ...(isNative ? [] : [`qemu-${qemu}`]),
      // Emulated pointer authentication makes a large send about ten times slower.
      ...(debian === 'arm64' ? ['-cpu', 'max,pauth=off'] : []),
      join(root, 'lib', triplet, loader),
      '--library-path',
      [...new Set([...folders, ...system])].join(':'),
    ],
  };
}

function toolchainFor({ elf: { processor, isMusl }, file, container }: ForeignLibrary): Toolchain {
  const plain = { prepare: [], runner: withLibraryPath };
  if (processor === HOST_PROCESSOR) {
    return isMusl
      ? { ...plain, needs: 'On Debian, these commands need musl-tools', compiler: 'musl-gcc' }
      : { ...plain, needs: 'These commands need a C compiler', compiler: 'cc' };
  }
  if (processor && !isMusl) return crossToolchain(processor, file, container);
  const needs =
    'Set CC to its compiler, and put its emulator, if it needs one, before the path of the bridge in the last line';
  return { ...plain, needs, compiler: '$CC' };
}

/** What a static libcurl is to be linked with, by the libcurl.pc of its prefix or build tree. */
function privateLibraries(archive: string): string[] | undefined {
  const places = ['pkgconfig', '..', '../..'].map((folder) => join(dirname(archive), folder, 'libcurl.pc'));
  const file = places.find(existsSync);
  const line = file && /^Libs\.private:(.*)/m.exec(readFileSync(file, 'utf8'))?.[1];
  return line === undefined ? undefined : (line.match(/\S+/g) ?? []);
}

function unpacking({ path, kind }: Container, folder: string): string[] {
  if (kind === 'deb') return [commandOf(['dpkg-deb', '--extract', path, folder])];
  return [`mkdir ${folder}`, `rpm2archive - <${shellQuote(path)} | tar -xz -C ${folder}`];
}

export function bridgeAdvice(library: ForeignLibrary): string {
  const { elf, container } = library;
  const { needs, prepare, compiler, runner } = toolchainFor(library);
  const file = container ? join(WORK, 'package', library.file) : library.file;
  const include = container ? undefined : includeFolder(file);
  const listed = elf.isStatic && !container ? privateLibraries(file) : undefined;
  // Under the name by which the loader looks for it, so that no other libcurl can take its place.
  const link = join(WORK, basename(elf.soname ?? file));
  const flags = [
    ...(include ? [`-I${include}`] : []),
    // musl-gcc looks in none of the system's folders.
    ...(!include && compiler === 'musl-gcc' ? ['-idirafter', `/usr/include/${HOST_PROCESSOR?.triplet}`] : []),
    ...(elf.isStatic ? [file, `-L${dirname(file)}`, ...(listed ?? USUAL_LIBRARIES)] : [link]),
    '-Wl,--allow-shlib-undefined',
  ];
  const source = join(distFile('cli.js'), '../../clients/bridge.c');
  const commands = [
    `mkdir ${WORK}`,
    ...prepare,
    ...(container ? unpacking(container, `${WORK}/package`) : []),
    ...(elf.isStatic ? [] : [commandOf(['cp', file, link])]),
    `${compiler} ${commandOf(['-o', `${WORK}/bridge`, source, ...flags])}`,
    commandOf([
      'curl-ws-conformance',
      'run',
      `client:${commandOf([...runner([WORK, dirname(file)]), `${WORK}/bridge`])}`,
    ]),
  ];
  const heading = [
    'Node cannot load it, so test it through a bridge (docs/packagers.md).',
    ...(elf.isStatic && !listed ? [`Name the libraries that it needs in place of ${USUAL_LIBRARIES.join(' ')}.`] : []),
    `${needs}:`,
  ];
  // After a step that fails, an older bridge must not run in place of this one.
  return `${heading.join(' ')}\n  ${commands.join(' &&\n  ')}`;
}
