// Installs the npm packages and builds dist/, each only when it is missing or out of date.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const SOURCES = 'api cli compare fixtures formats harness judge model reports scripts servers suites'.split(' ');

/** @returns {void} */
function install() {
  const installed = join(root, 'node_modules/.package-lock.json');
  /** @type {(file: string) => Record<string, { version?: string, optional?: boolean }>} */
  const packages = (file) => JSON.parse(readFileSync(file, 'utf8')).packages;
  const have = existsSync(installed) ? packages(installed) : {};
  const wanted = Object.entries(packages(join(root, 'package-lock.json')));
  if (wanted.every(([path, { version, optional }]) => !path || optional || have[path]?.version === version)) return;

  // Anywhere but on a terminal, stdout may be a file that the command is about to fill.
  if (process.stdout.isTTY) console.log('Installing npm packages');
  const npm = spawnSync('npm', ['ci', '--include=dev', '--ignore-scripts'], { cwd: root, encoding: 'utf8' });
  if (npm.status === 0) return;
  console.error(`${npm.error?.message ?? npm.stderr}\n"npm ci" failed. Fix the cause above and run this again.`);
  process.exit(2);
}

/** @returns {string} a digest of the name, size and modification time of every source file */
function sourceDigest() {
  const hash = createHash('sha1');
  const files = SOURCES.filter((folder) => existsSync(join(root, folder))).flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  for (const file of [...files, 'package.json', 'package-lock.json']) {
    if (!/\.(tsx?|js|css|json)$/.test(file) || /\.test\.|^reports\/latest\//.test(file)) continue;
    const { size, mtimeMs } = statSync(join(root, file));
    hash.update(`${file} ${size} ${mtimeMs}\n`);
  }
  return hash.digest('hex');
}

/** @returns {Promise<void>} */
export async function setUp() {
  install();
  const stamp = join(root, 'dist/.sources');
  const digest = sourceDigest();
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  const { build } = await import('./build.js');
  await build();
  writeFileSync(stamp, digest);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await setUp();
