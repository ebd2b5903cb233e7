import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UserError } from '../../model/errors.ts';
import type { Target } from '../../model/results/target.ts';
import { checkApt, downloadLibcurl } from './apt.ts';
import { unpack } from './archive.ts';
import { cached, cachedKeys, discard, fillCache, retire } from './cache.ts';
import { localTarget } from './local.ts';
import type { Preparation } from './preparation.ts';
import type { Flavour } from './spec.ts';
import { TRIPLET } from './system.ts';

/** The package's version, and below it a note a line. */
const PROOF = 'version';

/** Unpacks both flavours and all that they need into `folder`/root. */
async function download(suite: string, folder: string, { signal }: Preparation): Promise<void> {
  const state = join(folder, 'apt');
  const { files, version, notes } = await downloadLibcurl(suite, state, signal);
  for (const file of files.filter((path) => /^(lib|zlib)/.test(basename(path)))) {
    await unpack(file, 'deb', join(folder, 'root'), signal);
  }
  writeFileSync(join(folder, PROOF), [version, ...notes].join('\n'));
  discard(state);
}

/** A suite moves on, so it is fetched again on each new day. Offline, the last copy serves. */
async function fetchSuite(suite: string, preparation: Preparation): Promise<{ entry: string; notes: string[] }> {
  const key = `debian-${suite}.${new Date().toISOString().slice(0, 10)}`;
  const today = cached(key, PROOF);
  if (today) return { entry: today, notes: [] };
  const older = cachedKeys()
    .filter((other) => other.startsWith(`debian-${suite}.`) && other !== key)
    .sort()
    .flatMap((other) => cached(other, PROOF) ?? []);
  try {
    checkApt(suite);
    preparation.onNote?.(`Fetching libcurl from Debian ${suite}`);
    const entry = await fillCache(key, PROOF, (folder) => download(suite, folder, preparation));
    older.forEach(retire);
    return { entry, notes: [] };
  } catch (error) {
    const entry = older.at(-1);
    if (!(error instanceof UserError) || !entry) throw error;
    return { entry, notes: [`This is the copy of ${basename(entry).split('.')[1]}, since ${error.message}`] };
  }
}

const foldersIn = (entry: string): string[] => ['usr/lib', 'lib'].map((lib) => join(entry, 'root', lib, TRIPLET));

/** The folders that hold what the suite's libcurl needs, and so what another build for that suite needs. */
export async function debianLibraries(suite: string, preparation: Preparation): Promise<string[]> {
  const { entry, notes } = await fetchSuite(suite, preparation);
  for (const note of notes) preparation.onNote?.(`debian:${suite}: ${note}`);
  return foldersIn(entry).filter((folder) => existsSync(folder));
}

export async function debianTarget(
  name: string,
  suite: string,
  flavour: Flavour,
  preparation: Preparation,
): Promise<Target> {
  const { entry, notes } = await fetchSuite(suite, preparation);
  const beside = foldersIn(entry);
  const soname = flavour === 'gnutls' ? 'libcurl-gnutls.so.4' : 'libcurl.so.4';
  const library = beside.map((folder) => join(folder, soname)).find(existsSync);
  if (!library) throw new UserError(`Debian ${suite} has no ${soname}`, 'Try the other flavour.');
  const [version, ...recorded] = readFileSync(join(entry, PROOF), 'utf8').split('\n');
  return localTarget(name, { library, beside, notes: [`Debian's package ${version}.`, ...recorded, ...notes] });
}
