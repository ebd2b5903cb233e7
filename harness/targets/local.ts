import { mkdtempSync, realpathSync, symlinkSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { messageOf, UserError } from '../../model/errors.ts';
import type { Setup, Target } from '../../model/results/target.ts';
import { discard } from './cache.ts';
import { findDependencies, inheritedLibraryPath, nodeCanClash } from './dependencies.ts';
import { tryElf } from './elf.ts';
import { newerGlibc } from './glibc.ts';
import { type Launch, spawnWorker } from './launch.ts';
import { tryNode } from './node-libraries.ts';
import { sanitizingOf } from './sanitizers.ts';
import { SYSTEM_FOLDERS } from './system.ts';

/** A library file of this machine. */
export interface Found {
  /** Absolute, so that the loader never searches for it. */
  library: string;
  /** The other library folders of its prefix or package. */
  beside?: string[];
  notes?: string[];
}

export function temporaryFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'curl-ws-conformance-'));
  } catch (error) {
    throw new UserError(`cannot make a temporary folder: ${messageOf(error)}`, 'Set TMPDIR to a writable folder.');
  }
}

export function localTarget(
  name: string,
  { library, beside = [], notes = [] }: Found,
  libraryPath: string[] = [],
): Target {
  const file = realpathSync(library);
  const given = libraryPath.map((folder) => resolve(folder));
  const near = [...new Set([dirname(file), dirname(library), ...beside])].filter((at) => !SYSTEM_FOLDERS.includes(at));
  const dependencies = findDependencies(file, given, near);
  const { files, clashes } = dependencies;
  const glibc = newerGlibc([...given, ...near]);
  const sanitizing = sanitizingOf(name, file);
  const told = [...notes, ...dependencies.notes, ...(glibc ? [`It runs under its own glibc ${glibc.version}.`] : [])];
  if (sanitizing) told.push(sanitizing.note);

  const links = files.size + clashes.size > 0 ? temporaryFolder() : undefined;
  const search = [...(links ? [links] : []), ...inheritedLibraryPath()];
  const launch: Launch = glibc
    ? { loader: [glibc.loader, '--library-path', [...search, dirname(glibc.loader)].join(':')] }
    : { env: links ? { LD_LIBRARY_PATH: search.join(':') } : {} };
  if (links) {
    for (const [needed, path] of [...files, ...clashes]) symlinkSync(path, join(links, needed));
    if (clashes.size > 0) told.push(...settleClashes(clashes, links, launch));
  }
  return {
    name,
    notes: told,
    start(setup: Setup = {}) {
      const { LD_PRELOAD: _withheld, ...inherited } = process.env;
      const sanitizers = sanitizing?.variables({ ...inherited, ...setup.env }, setup.preload ?? []);
      const env = { ...setup.env, ...sanitizers, ...launch.env };
      return spawnWorker({ library: file, preload: setup.preload, shallow: sanitizing?.shallow }, { ...launch, env });
    },
    close: async () => {
      if (links) discard(links);
    },
  };
}

/** The library's copies stay if Node works with them. Gives a note on each that is not the one in use. */
function settleClashes(clashes: Map<string, string>, links: string, launch: Launch): string[] {
  let loaded = tryNode(launch);
  if (!loaded) {
    for (const needed of clashes.keys()) unlinkSync(join(links, needed));
    loaded = tryNode(launch) ?? [];
  }
  return [...clashes].flatMap(([needed, path]) => {
    const used = loaded.find((file) => tryElf(file)?.soname === needed);
    return used && used !== realpathSync(path) ? [`This Node needs ${used}, which is used in place of ${path}.`] : [];
  });
}

/** For a library that finds all that it needs by itself, as conda's do. This saves reading its dependencies. */
export function completeTarget(name: string, library: string, notes: string[] = []): Target {
  if (nodeCanClash()) return localTarget(name, { library, notes });
  const file = realpathSync(library);
  return {
    name,
    notes,
    start: ({ env, preload } = {}) => spawnWorker({ library: file, preload }, { env }),
    close: async () => {},
  };
}
