// An entry is built where it will stay, in a folder that no other run uses, since conda writes that path into the
// files. One symlink then publishes it. So no run ever sees half an entry, and there is no lock to go stale.
import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  unlinkSync,
  utimesSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, isAbsolute, join } from 'node:path';
import { messageOf, UserError } from '../../model/errors.ts';
import { homeFolder } from './home.ts';

const NAME = 'curl-ws-conformance';
const DAY_MS = 24 * 60 * 60 * 1000;

function userRoot(): string | undefined {
  const { XDG_CACHE_HOME } = process.env;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, NAME);
  const home = homeFolder();
  return home && join(home, '.cache', NAME);
}

/** Stands in where the home folder is read-only, or there is none. */
const spareRoot = (): string => join(tmpdir(), `${NAME}-${process.getuid?.()}`);

/** We load code from the spare root, so one that another user made or can write to is never used. */
function isPrivate(folder: string): boolean {
  const stats = lstatSync(folder, { throwIfNoEntry: false });
  return stats?.isDirectory() === true && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0;
}

function shelves(): string[] {
  return [userRoot(), isPrivate(spareRoot()) && spareRoot()].flatMap((root) => (root ? join(root, process.arch) : []));
}

/** The folder of a published entry, provided that it still holds the file `proof`. */
export function cached(key: string, proof: string): string | undefined {
  return shelves()
    .map((shelf) => join(shelf, key))
    .find((entry) => existsSync(join(entry, proof)));
}

export function cachedKeys(): string[] {
  return shelves().flatMap((shelf) => (existsSync(shelf) ? linksIn(shelf) : []));
}

function linksIn(shelf: string): string[] {
  return readdirSync(shelf, { withFileTypes: true }).flatMap((entry) => (entry.isSymbolicLink() ? [entry.name] : []));
}

/** A new, empty folder in the cache. Unless it is published, a later download removes it after a day. */
export function newDraft(label: string): string {
  const make = (root: string): string => {
    const shelf = join(root, process.arch);
    mkdirSync(shelf, { recursive: true });
    const draft = mkdtempSync(join(shelf, `${label}_`));
    sweep(shelf);
    return draft;
  };
  try {
    const root = userRoot();
    if (!root) throw new Error('this user has no home folder');
    return make(root);
  } catch (error) {
    try {
      mkdirSync(spareRoot(), { recursive: true, mode: 0o700 });
      if (isPrivate(spareRoot())) return make(spareRoot());
    } catch {
      // The first error is the one to act on.
    }
    throw new UserError(`cannot write to the cache: ${messageOf(error)}`, 'Set XDG_CACHE_HOME to a writable folder.');
  }
}

export function discard(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
}

/** Unpublishes an entry. Its files stay for another day, since a run may be using them. */
export function retire(entry: string): void {
  try {
    utimesSync(entry, new Date(), new Date());
    unlinkSync(entry);
  } catch {
    // Another run did it, or that cache is read-only.
  }
}

/** Removes what killed runs left, and entries that were replaced. */
function sweep(shelf: string): void {
  try {
    const published = new Set(linksIn(shelf).flatMap((key) => [key, readlinkSync(join(shelf, key))]));
    for (const name of readdirSync(shelf)) {
      const path = join(shelf, name);
      if (!published.has(name) && Date.now() - lstatSync(path).mtimeMs > DAY_MS) discard(path);
    }
  } catch {
    // Another run is sweeping too.
  }
}

/** Has `fill` make the entry, and gives its folder. If another run was quicker, that run's entry is kept. */
export async function fillCache(key: string, proof: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const draft = newDraft(key);
  const entry = join(draft, '..', key);
  try {
    await fill(draft);
    // Relative, so that a CI cache may be restored to another place.
    const files = basename(draft);
    try {
      symlinkSync(files, entry);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      if (existsSync(join(entry, proof))) {
        discard(draft);
      } else {
        symlinkSync(files, `${draft}.link`);
        renameSync(`${draft}.link`, entry);
      }
    }
    return entry;
  } catch (error) {
    discard(draft);
    throw error;
  }
}
