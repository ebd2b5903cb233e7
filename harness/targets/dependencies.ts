// Putting a whole folder on LD_LIBRARY_PATH would also give Node that folder's libstdc++ or libc. So we follow the
// library's needs as the loader does, and hand the loader only the files that it would not find itself.
import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { tryElf } from './elf.ts';
import { GLIBC, nodeLibraries } from './node-libraries.ts';

export interface Dependencies {
  /** By the name that the loader asks for. */
  files: Map<string, string>;
  /** Those of which Node links another copy. */
  clashes: Map<string, string>;
  notes: string[];
}

/** Every toolchain brings its own copy of these, and the host's serves as well. */
const RUNTIME = /^lib(gcc_s|stdc\+\+)\.so\b/;

/** Whether Node links anything that a library might bring its own copy of. */
export function nodeCanClash(): boolean {
  return [...nodeLibraries().keys()].some((name) => !RUNTIME.test(name));
}

export function inheritedLibraryPath(): string[] {
  return (process.env.LD_LIBRARY_PATH ?? '').split(/[:;]/).filter(Boolean);
}

/** Looks in RPATH, `libraryPath`, LD_LIBRARY_PATH, RUNPATH and `beside`, in that order. The rest is the system's. */
export function findDependencies(library: string, libraryPath: string[], beside: string[]): Dependencies {
  const found: Dependencies = { files: new Map(), clashes: new Map(), notes: [] };
  const seen = new Set<string>();
  const queue = [{ file: library, linked: false, rpath: [] as string[] }];
  for (const { file, linked, rpath: inherited } of queue) {
    const elf = tryElf(file);
    if (!elf) continue;
    const expand = (folders: string[]): string[] =>
      folders.map((folder) => folder.replace(/\$ORIGIN\b|\$\{ORIGIN\}/g, () => dirname(file)));
    const rpath = elf.runpath.length > 0 ? inherited : [...expand(elf.rpath), ...inherited];
    // For a file that is reached through our link, $ORIGIN is the link's folder, so its own paths need links too.
    const places = [
      { folders: elf.runpath.length > 0 ? [] : rpath, link: linked },
      { folders: libraryPath, link: true, how: 'through --library-path' },
      { folders: inheritedLibraryPath(), link: false, how: 'through LD_LIBRARY_PATH' },
      { folders: expand(elf.runpath), link: linked },
      { folders: beside, link: true, how: 'beside it' },
    ].flatMap(({ folders, ...place }) => folders.map((folder) => ({ folder, ...place })));

    for (const name of elf.needed) {
      if (seen.has(name) || GLIBC.test(name) || RUNTIME.test(name)) continue;
      seen.add(name);
      if (name.includes('/')) {
        queue.push({ file: name, linked: false, rpath });
        continue;
      }
      const place = places.find(({ folder }) => tryElf(join(folder, name)));
      if (!place) continue;
      const path = join(place.folder, name);
      const nodes = nodeLibraries().get(name);
      const clashes = nodes !== undefined && nodes !== realpathSync(path);
      if (clashes) found.clashes.set(name, path);
      else if (place.link) found.files.set(name, path);
      if (place.how && name.startsWith('libcurl')) {
        found.notes.push(`${basename(file)} needs ${name}, and ${path} was found ${place.how}.`);
      }
      queue.push({ file: path, linked: place.link || clashes, rpath });
    }
  }
  return found;
}
