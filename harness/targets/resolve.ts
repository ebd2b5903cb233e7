import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../model/errors.ts';
import type { ProgramTarget } from '../../model/program/program.ts';
import { compareReleases } from '../../model/results/release.ts';
import type { Identity } from '../../model/results/results.ts';
import type { Target } from '../../model/results/target.ts';
import {
  CONDA_LIBRARY,
  cachedPrefix,
  cachedReleases,
  fetchPrefix,
  fetchReleases,
  INSTALL_CONDA,
  publishedReleases,
} from './conda.ts';
import { debianLibraries, debianTarget } from './debian.ts';
import { inheritedLibraryPath } from './dependencies.ts';
import { completeTarget, localTarget } from './local.ts';
import { withSuiteOffered } from './package-advice.ts';
import { pathTarget } from './path.ts';
import type { Preparation } from './preparation.ts';
import { programTarget } from './program.ts';
import { inRange, parseTarget, type Spec } from './spec.ts';
import { systemLibrary } from './system.ts';

/** What this folder cannot import. */
export interface Given {
  /** What `all` and ranges choose from, oldest first. */
  measured: string[];
  /** What a run with no target tests. */
  defaults: string[];
  /** Loads a library once. */
  identify(target: Target, signal?: AbortSignal): Promise<Identity>;
  worthWaiting: ProgramTarget['worthWaiting'];
}

type Single = Exclude<Spec, { is: 'all' | 'range' }>;

/** One entry for each library, by the name that it will have in the results. */
function expand(names: string[], measured: string[], preparation: Preparation): Map<string, Single> {
  const singles = new Map<string, Single>();
  for (const name of names) {
    const spec = parseTarget(name);
    if (spec.is !== 'path' && existsSync(name)) {
      preparation.onNote?.(`${name} is not taken as a path. To test the file or folder of that name, write ./${name}`);
    }
    if (spec.is !== 'all' && spec.is !== 'range') {
      singles.set(name, spec);
      continue;
    }
    const versions = spec.is === 'range' ? measured.filter((version) => inRange(version, spec)) : measured;
    if (versions.length === 0) {
      throw new UserError(
        `${name} includes none of the measured releases, which go from ${measured[0]} to ${measured.at(-1)}`,
        'Any other release is tried if you name it in full, as MAJOR.MINOR.PATCH.',
      );
    }
    if (spec.is === 'range' && compareReleases(spec.to, measured.at(-1) ?? '') > 0) {
      preparation.onNote?.(
        `${name} ends at ${measured.at(-1)}, the newest measured release. Name a newer one in full.`,
      );
    }
    for (const version of versions) singles.set(version, { is: 'release', version });
  }
  return singles;
}

async function releaseTarget(
  name: string,
  version: string,
  preparation: Preparation,
  notes?: string[],
): Promise<Target> {
  return completeTarget(name, join(await fetchPrefix(version, preparation), CONDA_LIBRARY), notes);
}

async function latestTarget(preparation: Preparation): Promise<Target> {
  let version: string | undefined;
  let why = 'the newest release on conda-forge.';
  try {
    version = (await publishedReleases(preparation)).at(-1);
  } catch (error) {
    version = cachedReleases().at(-1);
    if (!(error instanceof UserError) || !version) throw error;
    why = `the newest release in the cache, which may not be the newest there is: ${error.message}`;
  }
  const note = `latest is ${version}, ${why}`;
  preparation.onNote?.(note);
  return releaseTarget('latest', version ?? '', preparation, [note]);
}

async function systemTarget(preparation: Preparation): Promise<Target> {
  const library = await systemLibrary();
  if (!library) throw new UserError('this system has no libcurl.so.4', 'Install it, or give the path of a library.');
  const shadow = inheritedLibraryPath()
    .map((folder) => join(folder, 'libcurl.so.4'))
    .find((path) => existsSync(path) && statSync(path).ino !== statSync(library).ino);
  const notes = shadow ? [`system is ${library}, not ${shadow} on LD_LIBRARY_PATH. To test that, give its path.`] : [];
  return localTarget('system', { library, notes }, preparation.libraryPath);
}

async function open(name: string, spec: Exclude<Single, { is: 'client' }>, preparation: Preparation): Promise<Target> {
  switch (spec.is) {
    case 'release':
      return releaseTarget(name, spec.version, preparation);
    case 'latest':
      return latestTarget(preparation);
    case 'system':
      return systemTarget(preparation);
    case 'path':
      return pathTarget(name, preparation);
    case 'debian':
      return debianTarget(name, spec.suite, spec.flavour, preparation);
    case 'docker':
      return (await import('./docker.ts')).dockerTarget(name, spec.image, preparation);
  }
}

/** A default that is not to be had is left out, with a note. */
async function unlessMissing<T>(preparation: Preparation, what: string, get: () => Promise<T>): Promise<T | undefined> {
  try {
    return await get();
  } catch (error) {
    if (!(error instanceof UserError) || preparation.signal?.aborted) throw error;
    preparation.onNote?.(`Leaving out ${what}: ${error.message}`);
    return undefined;
  }
}

async function systemWithWebSocket(identify: Given['identify'], preparation: Preparation): Promise<Target> {
  const target = await systemTarget(preparation);
  try {
    const { version, protocols } = await identify(target, preparation.signal);
    if (protocols.length > 0) return target;
    throw new UserError(`its libcurl is ${version}, with no WebSocket support`, '');
  } catch (error) {
    await target.close();
    throw error;
  }
}

async function defaultTargets({ defaults, identify }: Given, preparation: Preparation): Promise<Target[]> {
  await unlessMissing(preparation, 'the releases that are not in the cache', () =>
    fetchReleases(defaults, preparation),
  );
  const releases = await Promise.all(
    defaults.filter(cachedPrefix).map((version) => releaseTarget(version, version, preparation)),
  );
  const system = await unlessMissing(preparation, 'system', () => systemWithWebSocket(identify, preparation));
  if (system || releases.length > 0) return system ? [system, ...releases] : releases;

  const name = 'debian:bookworm-backports';
  const backport = await unlessMissing(preparation, name, () =>
    open(name, { is: 'debian', suite: 'bookworm-backports', flavour: 'openssl' }, preparation),
  );
  if (backport) return [backport];
  throw new UserError(
    'found no libcurl with WebSocket support to test',
    `${INSTALL_CONDA} and go online to fetch releases, or install libcurl 8.11 or newer, or give the path of a library.`,
    77,
  );
}

/** The folders that each `--library-path` stands for. */
export async function libraryFolders(preparation: Preparation): Promise<string[]> {
  const folders: string[] = [];
  for (const name of preparation.libraryPath ?? []) {
    const spec = name.startsWith('debian:') && !existsSync(name) ? parseTarget(name) : undefined;
    if (spec?.is === 'debian') folders.push(...(await debianLibraries(spec.suite, preparation)));
    else if (existsSync(name) && statSync(name).isDirectory()) folders.push(name);
    else {
      throw new UserError(
        `--library-path ${name} is not a folder`,
        "Give a folder that holds the library's dependencies, or debian:SUITE.",
      );
    }
  }
  return folders;
}

/** A .deb is often for another suite than the host's. Loading it now lets the remedy say so. */
async function checkLoads(target: Target, { identify }: Given, { libraryPath, signal }: Preparation): Promise<void> {
  if (!target.name.endsWith('.deb') || libraryPath?.length) return;
  await identify(target, signal).catch((error: unknown) => {
    throw withSuiteOffered(error, target.name);
  });
}

/** Makes each name ready to be loaded, in the order given. With no names, the default targets. */
export async function openTargets(names: string[], given: Given, asked: Preparation): Promise<Target[]> {
  const preparation = { ...asked, libraryPath: await libraryFolders(asked) };
  if (names.length === 0) return defaultTargets(given, preparation);

  const singles = [...expand(names, given.measured, preparation)];
  const opened = new Map<string, Target>();
  try {
    // Paths first, so that a typing mistake is reported before any download.
    for (const [name, spec] of singles) if (spec.is === 'path') opened.set(name, await open(name, spec, preparation));
    for (const target of opened.values()) await checkLoads(target, given, preparation);
    await fetchReleases(
      singles.flatMap(([, spec]) => (spec.is === 'release' ? [spec.version] : [])),
      preparation,
    );
    for (const [name, spec] of singles) {
      if (spec.is === 'client') opened.set(name, programTarget(spec.command, given.worthWaiting));
      else if (!opened.has(name)) opened.set(name, await open(name, spec, preparation));
    }
  } catch (error) {
    await Promise.all([...opened.values()].map((target) => target.close()));
    throw error;
  }
  return singles.flatMap(([name]) => opened.get(name) ?? []);
}
