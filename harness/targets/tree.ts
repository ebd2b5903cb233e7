import { type Dirent, readdirSync, realpathSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { UserError } from '../../model/errors.ts';
import { readElf, tryElf } from './elf.ts';
import { ForeignLibrary } from './foreign.ts';
import type { Found } from './local.ts';
import { TRIPLET } from './system.ts';

/** Also CMake's debug name, libcurl-d.so, and the hashed names in wheels, libcurl-1a2b3c4d.so.4.8.0. */
const SHARED = /^libcurl([-_][\w-]+)?\.so(\.\d+)*$/;
/** Where a build tree, a prefix and a DESTDIR have their libraries. */
const USUAL = [
  'lib/.libs',
  '.libs',
  ...['.', 'usr', 'usr/local'].flatMap((prefix) =>
    [`lib/${TRIPLET}`, 'lib64', 'lib', '.'].map((lib) => join(prefix, lib)),
  ),
];
const STATIC = /^libcurl([-_][\w-]+)?\.a$/;
const MAX_DEPTH = 8;
const MAX_FOLDERS = 20_000;

/** None, for a folder that is missing or unreadable. */
export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function* filesBelow(root: string): Generator<string> {
  const queue = [{ folder: root, depth: 0 }];
  for (const { folder, depth } of queue) {
    for (const entry of entriesOf(folder)) {
      if (!entry.isDirectory()) yield join(folder, entry.name);
      else if (depth < MAX_DEPTH && queue.length < MAX_FOLDERS && entry.name !== '.git') {
        queue.push({ folder: join(folder, entry.name), depth: depth + 1 });
      }
    }
  }
}

/** In a DESTDIR, a link may point at /usr/lib: that is the host's library, not the one that was built. */
function isInside(root: string, path: string): boolean {
  return !relative(root, realpathSync(path)).startsWith('../');
}

function whyNone(root: string, name: string, files: string[], remedy?: string): UserError {
  const kinds = [/^libcurl\.so/, SHARED, STATIC];
  for (const file of new Set(kinds.flatMap((kind) => files.filter((path) => kind.test(basename(path)))))) {
    const shown = join(name, relative(root, file));
    try {
      const elf = readElf(file);
      if (typeof elf === 'string') return new UserError(`${shown} ${elf}`, 'Build it again.');
      if ('foreign' in elf && isInside(root, file))
        return new ForeignLibrary(`${shown} ${elf.foreign}`, elf, realpathSync(file));
      return new UserError(
        `${shown} is a link to ${realpathSync(file)}, which is outside ${name}`,
        'To test that library, give its path.',
      );
    } catch {
      // A dangling link, as in a -dev package.
    }
  }
  return new UserError(
    `${name} holds no libcurl.so`,
    remedy ?? 'Build it first. If libcurl is inside a library of another name, give the path of that file.',
  );
}

/** The libcurl in a prefix, a DESTDIR, a build tree or an unpacked package. `name` is what the user calls it. */
export function findInTree(folder: string, name: string, ifNone?: string): Found {
  const root = realpathSync(folder);
  const libraries = (files: string[]): string[] => [
    ...new Set(
      files
        .filter((path) => SHARED.test(basename(path)) && tryElf(path) && isInside(root, path))
        .map((path) => realpathSync(path)),
    ),
  ];
  const beside = USUAL.map((place) => join(root, place));
  let found = libraries(beside.flatMap((at) => entriesOf(at).map((entry) => join(at, entry.name))));
  if (found.length === 0) {
    const files = [...filesBelow(root)];
    found = libraries(files);
    if (found.length === 0) throw whyNone(root, name, files, ifNone);
  }

  const plain = found.filter((path) => basename(path).startsWith('libcurl.so'));
  const [library, ...rivals] = plain.length > 0 ? plain : found;
  const list = (paths: string[]): string => paths.map((path) => relative(root, path)).join(', ');
  if (!library || rivals.length > 0) {
    throw new UserError(`${name} holds more than one libcurl: ${list(found)}`, 'Give the path of the one to test.');
  }
  const others = found.filter((path) => path !== library);
  const notes = others.length > 0 ? [`${list([library])} is tested. ${name} also holds ${list(others)}.`] : [];
  return { library, beside, notes };
}
