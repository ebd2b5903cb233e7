import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UserError } from '../model/errors.ts';
import type { Target } from '../model/target.ts';
import { unpack } from './archive.ts';
import { cached, cachedKeys, discard, fillCache, retire } from './cache.ts';
import { localTarget } from './local.ts';
import type { Preparation } from './preparation.ts';
import type { Flavour } from './spec.ts';
import { TRIPLET } from './system.ts';
import { complaintOf, findTool, runTool } from './tool.ts';

const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';
const PROOF = 'version';
/** The packages are renamed from time to time (libcurl4, libcurl4t64), so they are chosen by pattern. */
const PACKAGES = '?and(?source-package(^curl$),?name(^libcurl[0-9]),?not(?name("-dev|-doc|-nss")))';

/** The mirror that the user names, or else the host's own, whether or not its package lists are there. */
async function mirror(): Promise<string> {
  if (process.env.DEBIAN_MIRROR) return process.env.DEBIAN_MIRROR;
  const uris = async (...filter: string[]): Promise<string> =>
    (await runTool('apt-get', ['indextargets', '--format', '$(REPO_URI)', ...filter])).stdout;
  const uri =
    /^\S+/.exec(await uris('Origin: Debian', 'Label: Debian')) ??
    /^\S+:\/\/[^/\s]*debian[^/\s]*\/debian\/$/m.exec(await uris('--no-release-info'));
  if (uri) return uri[0];
  throw new UserError(
    'this machine has no Debian mirror among its apt sources',
    'Set DEBIAN_MIRROR to the URL of one.',
  );
}

/** An apt that has nothing installed and writes only below `state`. It keeps the host's proxy settings. */
async function writeAptState(state: string, suite: string): Promise<string> {
  for (const folder of ['lists/partial', 'archives/partial', 'none'])
    mkdirSync(join(state, folder), { recursive: true });
  const uri = await mirror();
  const suites = new Set([suite.replace(/-.*/, ''), suite]);
  writeFileSync(
    join(state, 'sources.list'),
    [...suites].map((one) => `deb [signed-by=${KEYRING}] ${uri} ${one} main\n`).join(''),
  );
  writeFileSync(join(state, 'status'), '');
  const hooks = ['Pre-Invoke', 'Post-Invoke', 'Post-Invoke-Success'].map((hook) => `APT::Update::${hook}`);
  const settings = {
    'Dir::State': state,
    'Dir::State::lists': join(state, 'lists'),
    'Dir::State::status': join(state, 'status'),
    'Dir::Cache': state,
    'Dir::Cache::archives': join(state, 'archives'),
    'Dir::Cache::pkgcache': 'pkgcache.bin',
    'Dir::Log': state,
    'Dir::Etc::sourcelist': join(state, 'sources.list'),
    'Dir::Etc::sourceparts': join(state, 'none'),
    'Dir::Etc::preferences': join(state, 'status'),
    'Dir::Etc::preferencesparts': join(state, 'none'),
    'APT::Default-Release': '',
    'APT::Install-Recommends': 'false',
    'APT::Update::Error-Mode': 'any',
    'Acquire::Languages': 'none',
    'Acquire::GzipIndexes': 'false',
    'Acquire::IndexTargets::deb::DEP-11::DefaultEnabled': 'false',
    'Acquire::IndexTargets::deb::Contents-deb::DefaultEnabled': 'false',
    'Acquire::IndexTargets::deb::CNF::DefaultEnabled': 'false',
    'Debug::NoLocking': 'true',
  };
  const lines = [
    ...hooks.map((hook) => `#clear ${hook};`),
    ...Object.entries(settings).map(([key, value]) => `${key} "${value}";`),
  ];
  writeFileSync(join(state, 'apt.conf'), `${lines.join('\n')}\n`);
  return join(state, 'apt.conf');
}

/** Unpacks both flavours and all that they need into `folder`/root. */
async function download(suite: string, folder: string, { signal }: Preparation): Promise<void> {
  const state = join(folder, 'apt');
  const config = await writeAptState(state, suite);
  // Node needs a libstdc++ that suits the suite's glibc.
  for (const args of [['update'], ['install', '--download-only', '--yes', '-t', suite, PACKAGES, 'libstdc++6']]) {
    const outcome = await runTool('apt-get', ['-c', config, '-qq', ...args], { env: { LC_ALL: 'C' }, signal });
    if (outcome.ok) continue;
    throw new UserError(
      `apt could not fetch libcurl from Debian ${suite}: ${complaintOf(outcome)}`,
      'Check the network and the name of the suite (bookworm-backports, trixie, forky, sid), and that debian-archive-keyring is current.',
    );
  }
  const packages = readdirSync(join(state, 'archives')).filter((name) => name.endsWith('.deb'));
  for (const name of packages.filter((name) => /^(lib|zlib)/.test(name))) {
    await unpack(join(state, 'archives', name), 'deb', join(folder, 'root'), signal);
  }
  const version = packages.find((name) => /^libcurl\d/.test(name))?.split('_')[1] ?? '';
  writeFileSync(join(folder, PROOF), decodeURIComponent(version));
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
    if (!findTool('apt-get') || !existsSync(KEYRING)) {
      throw new UserError(
        `debian:${suite} needs apt-get and ${KEYRING}`,
        'Install apt and debian-archive-keyring, or test an image with docker:IMAGE.',
      );
    }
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

export async function debianTarget(
  name: string,
  suite: string,
  flavour: Flavour,
  preparation: Preparation,
): Promise<Target> {
  const { entry, notes } = await fetchSuite(suite, preparation);
  const beside = ['usr/lib', 'lib'].map((lib) => join(entry, 'root', lib, TRIPLET));
  const soname = flavour === 'gnutls' ? 'libcurl-gnutls.so.4' : 'libcurl.so.4';
  const library = beside.map((folder) => join(folder, soname)).find(existsSync);
  if (!library) throw new UserError(`Debian ${suite} has no ${soname}`, 'Try the other flavour.');
  const version = readFileSync(join(entry, PROOF), 'utf8');
  return localTarget(name, { library, beside, notes: [`Debian's package ${version}.`, ...notes] });
}
