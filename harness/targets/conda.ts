import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UserError } from '../../model/errors.ts';
import { compareReleases } from '../../model/results/release.ts';
import { cached, cachedKeys, discard, fillCache, newDraft } from './cache.ts';
import { homeFolder } from './home.ts';
import type { Preparation } from './preparation.ts';
import { complaintOf, findTool, type Outcome, runTool } from './tool.ts';
import { entriesOf } from './tree.ts';

export const CONDA_LIBRARY = 'lib/libcurl.so.4';
export const INSTALL_CONDA = 'Install micromamba (https://mamba.readthedocs.io), mamba or conda';

// conda refuses to create a prefix in a folder that exists, so the prefix is one level down.
const PREFIX = 'prefix';
const PROOF = join(PREFIX, CONDA_LIBRARY);
const CHANNEL = ['--override-channels', '--channel', 'conda-forge'];

/** The first build of 8.8.0 has no WebSocket support. */
const matchSpec = (version: string): string =>
  version === '8.8.0' ? "libcurl==8.8.0[build_number='>=1']" : `libcurl==${version}`;

type Conda = (args: string[]) => Promise<Outcome>;

/** The prefix of a release that was fetched before. */
export function cachedPrefix(version: string): string | undefined {
  const entry = cached(`conda-${version}`, PROOF);
  return entry && join(entry, PREFIX);
}

export function cachedReleases(): string[] {
  return cachedKeys()
    .flatMap((key) => /^conda-([\d.]+)$/.exec(key)?.[1] ?? [])
    .filter(cachedPrefix)
    .sort(compareReleases);
}

/**
 * mamba adds each prefix to ~/.conda/environments.txt, and fails where it cannot. So it gets a home that links to all
 * of the user's, with their proxy and mirror settings, but for that file.
 */
function mirrorHome(home: string): void {
  const real = homeFolder();
  for (const folder of ['.', '.conda']) {
    mkdirSync(join(home, folder));
    if (!real) continue;
    for (const { name } of entriesOf(join(real, folder))) {
      if (name !== '.conda' && name !== 'environments.txt')
        symlinkSync(join(real, folder, name), join(home, folder, name));
    }
  }
}

/** Packages go to a folder of this run alone, so that no other run, alive or killed, can leave it a broken one. */
async function withConda<T>(
  purpose: string,
  preparation: Preparation,
  use: (conda: Conda, name: string) => Promise<T>,
): Promise<T> {
  const tool = findTool('micromamba', 'mamba', 'conda');
  if (!tool) {
    throw new UserError(
      `cannot ${purpose}: none of micromamba, mamba and conda is on PATH`,
      `${INSTALL_CONDA}, or name another target: system, debian:SUITE or a path.`,
    );
  }
  const scratch = newDraft('packages');
  const home = join(scratch, 'home');
  const env = {
    CONDA_PKGS_DIRS: join(scratch, 'pkgs'),
    XDG_CACHE_HOME: scratch,
    HOME: home,
    // The packages are about to be removed, so a prefix must not point into them.
    CONDA_ALWAYS_SOFTLINK: 'false',
    MAMBA_ALWAYS_SOFTLINK: 'false',
  };
  try {
    mirrorHome(home);
    return await use(
      (args) => runTool(tool, [...args, ...CHANNEL], { env, signal: preparation.signal }),
      basename(tool),
    );
  } finally {
    discard(scratch);
  }
}

/** The releases on conda-forge, oldest first, or none if it cannot be reached. */
async function search(conda: Conda): Promise<string[]> {
  const { ok, stdout } = await conda(['search', '--json', 'libcurl']);
  try {
    // micromamba and mamba 2 answer in the first shape, conda and mamba 1 in the second.
    const answer: { result?: { pkgs: { version: string }[] }; libcurl?: { version: string }[] } = JSON.parse(stdout);
    const versions = (answer.result?.pkgs ?? answer.libcurl ?? []).map(({ version }) => version);
    return ok ? [...new Set(versions)].filter((version) => /^\d+\.\d+\.\d+$/.test(version)).sort(compareReleases) : [];
  } catch {
    return [];
  }
}

export async function publishedReleases(preparation: Preparation): Promise<string[]> {
  const versions = await withConda('ask conda-forge for its releases', preparation, search);
  if (versions.length > 0) return versions;
  throw new UserError('conda-forge cannot be reached', 'Check the network, and the proxy settings of conda.');
}

async function explain(version: string, conda: Conda, name: string, outcome: Outcome): Promise<UserError> {
  const published = await search(conda);
  if (published.length > 0 && !published.includes(version)) {
    const before = published.findLast((other) => compareReleases(other, version) < 0);
    const after = published.find((other) => compareReleases(other, version) > 0);
    return new UserError(
      `conda-forge has no libcurl ${version}`,
      `The nearest there: ${[before, after].filter(Boolean).join(' and ')}. To test a build of your own, give its path.`,
    );
  }
  const offline = cachedReleases();
  return new UserError(
    `${name} could not fetch libcurl ${version} from conda-forge: ${complaintOf(outcome)}`,
    `Check the network and the free disk space.${offline.length > 0 ? ` Cached already: ${offline.join(', ')}.` : ''}`,
  );
}

/** Fetches those that are not in the cache yet. */
export async function fetchReleases(versions: string[], preparation: Preparation): Promise<void> {
  const missing = [...new Set(versions)].filter((version) => !cachedPrefix(version));
  if (missing.length === 0) return;
  await withConda(`fetch libcurl ${missing.join(', ')}`, preparation, async (conda, name) => {
    for (const version of missing) {
      if (cachedPrefix(version)) continue;
      preparation.onNote?.(`Fetching libcurl ${version} from conda-forge`);
      await fillCache(`conda-${version}`, PROOF, async (folder) => {
        const outcome = await conda(['create', '--yes', '--prefix', join(folder, PREFIX), matchSpec(version)]);
        if (!outcome.ok || !existsSync(join(folder, PROOF))) throw await explain(version, conda, name, outcome);
      });
    }
  });
}

/** The conda prefix of a release, fetched if need be. */
export async function fetchPrefix(version: string, preparation: Preparation): Promise<string> {
  await fetchReleases([version], preparation);
  const prefix = cachedPrefix(version);
  if (prefix) return prefix;
  throw new UserError(`libcurl ${version} was removed from the cache during this run`, 'Run the command again.');
}
