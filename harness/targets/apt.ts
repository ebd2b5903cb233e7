// Downloads a suite's libcurl with an apt of our own, which needs no root.
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../model/errors.ts';
import { archivesOf, findMirrors } from './debian-archives.ts';
import { complaintOf, findTool, type Outcome, runTool } from './tool.ts';

/** The packages are renamed from time to time (libcurl4, libcurl4t64), so they are chosen by pattern. */
const PACKAGES = '?and(?source-package(^curl$),?name(^libcurl[0-9]),?not(?name("-dev|-doc|-nss")))';

type Apt = (program: 'apt-get' | 'apt-cache', ...args: string[]) => Promise<Outcome>;

const keyring = (): string => process.env.DEBIAN_KEYRING || '/usr/share/keyrings/debian-archive-keyring.gpg';

export function checkApt(suite: string): void {
  if (findTool('apt-get') && existsSync(keyring())) return;
  throw new UserError(
    `debian:${suite} needs apt-get and ${keyring()}`,
    'Install apt and debian-archive-keyring, or test an image with docker:IMAGE.',
  );
}

/** An apt that has nothing installed and writes only below `state`. It keeps the host's proxy settings. */
function writeAptState(state: string): string {
  for (const folder of ['lists/partial', 'archives/partial', 'none'])
    mkdirSync(join(state, folder), { recursive: true });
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
    'Dir::Etc::preferences': join(state, 'preferences'),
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

function refusal(suite: string, outcome: Outcome): UserError {
  const remedies: [RegExp, string][] = [
    [/NO_PUBKEY|not signed|Missing key/, 'Install a newer debian-archive-keyring, or name one with DEBIAN_KEYRING.'],
    [
      /does not have a Release file/,
      'Check the name of the suite (bookworm-backports, trixie, forky, sid, experimental), and that the mirror has it.',
    ],
    [
      /broken packages|unmet dependencies|Unable to (correct|satisfy)/i,
      "The suite's libcurl cannot be installed today. Try again later.",
    ],
  ];
  const [, remedy = 'Check the network, the proxy settings of apt and the free disk space.'] =
    remedies.find(([sign]) => sign.test(outcome.stderr)) ?? [];
  return new UserError(`apt could not fetch libcurl from Debian ${suite}: ${complaintOf(outcome)}`, remedy);
}

/** Reads the package lists. Gives a note on each archive of updates that had to be left out. */
async function update(apt: Apt, state: string, suite: string): Promise<string[]> {
  const mirrorOf = await findMirrors();
  const read = (archives: string[]): Promise<Outcome> => {
    const lines = archives.map((archive) => `deb [signed-by=${keyring()}] ${mirrorOf(archive)} ${archive} main\n`);
    writeFileSync(join(state, 'sources.list'), lines.join(''));
    return apt('apt-get', '-qq', 'update');
  };
  const { needed, updates } = archivesOf(suite);
  if (updates.length > 0 && (await read([...needed, ...updates])).ok) return [];

  const outcome = await read(needed);
  if (!outcome.ok) throw refusal(suite, outcome);
  const [usable, notes]: [string[], string[]] = [[...needed], []];
  for (const archive of updates) {
    if ((await read([...usable, archive])).ok) usable.push(archive);
    else notes.push(`${archive} could not be read from the mirror, so users may have a newer package than this.`);
  }
  if (notes.length > 0) await read(usable);
  return notes;
}

async function download(apt: Apt, state: string, suite: string): Promise<void> {
  // A complete suite gets no pin, which would put its packages above their security updates.
  const addsToBase = archivesOf(suite).base !== suite;
  if (addsToBase)
    writeFileSync(join(state, 'preferences'), `Package: src:curl\nPin: release ${suite}\nPin-Priority: 990\n`);
  // Node needs a libstdc++ that suits the suite's glibc.
  const install = ['-qq', 'install', '--download-only', '--yes', PACKAGES, 'libstdc++6'];
  let outcome = await apt('apt-get', ...install);
  // Only as a last resort, since it also takes experimental's glibc and OpenSSL where sid's would do.
  if (!outcome.ok && addsToBase) outcome = await apt('apt-get', '--target-release', suite, ...install);
  if (!outcome.ok) throw refusal(suite, outcome);
}

async function archivesWith(apt: Apt, name: string, version: string): Promise<string[]> {
  const rows = (await apt('apt-cache', 'madison', name)).stdout.split('\n').map((row) => row.trim().split(/[ |]+/));
  return rows.flatMap(([, offered, , place]) => (offered === version && place ? place.replace(/\/.*/, '') : []));
}

/** Downloads both flavours and all that they need. `state` is a new folder, in which the files will be. */
export async function downloadLibcurl(
  suite: string,
  state: string,
  signal?: AbortSignal,
): Promise<{ files: string[]; version: string; notes: string[] }> {
  const config = writeAptState(state);
  const apt: Apt = (program, ...args) => runTool(program, ['-c', config, ...args], { env: { LC_ALL: 'C' }, signal });
  const notes = await update(apt, state, suite);
  await download(apt, state, suite);

  const names = readdirSync(join(state, 'archives')).filter((name) => name.endsWith('.deb'));
  const [name = '', encoded = ''] = names.findLast((file) => /^libcurl\d/.test(file))?.split('_') ?? [];
  const version = decodeURIComponent(encoded);
  const from = await archivesWith(apt, name, version);
  if (from.length > 0 && !from.includes(suite)) {
    const lacking = archivesOf(suite).base === suite ? '' : `, since ${suite} has no libcurl`;
    notes.unshift(`It comes from ${from.join(' and ')}${lacking}.`);
  }
  return { files: names.map((file) => join(state, 'archives', file)), version, notes };
}
