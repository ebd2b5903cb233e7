// `node scripts/offline-tarball.js [FOLDER]` makes a package that has its runtime dependencies inside, for this
// processor, and prints its path. It runs from where it is unpacked, and `npm install --offline` takes it too.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const destination = resolve(process.argv[2] ?? '.');

const { scripts, devDependencies, ...manifest } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
/** @type {Record<string, { dev?: boolean, devOptional?: boolean }>} */
const locked = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8')).packages;
const runtime = Object.keys(locked).filter((path) => path && !locked[path]?.dev && !locked[path]?.devOptional);

const scratch = mkdtempSync(join(tmpdir(), 'offline-tarball-'));

/** @type {(folder: string) => string} */
function pack(folder) {
  const out = mkdtempSync(join(scratch, 'packed-'));
  // The `prepare` script builds dist/, so it must run whatever the user's npm settings are.
  const args = ['pack', '--loglevel=error', '--ignore-scripts=false', '--pack-destination', out];
  execFileSync('npm', args, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  return join(out, ...readdirSync(out));
}

try {
  // It starts as the ordinary package, so `files` in package.json is the one list of what ships.
  execFileSync('tar', ['-xzf', pack(root), '-C', scratch]);
  const stage = join(scratch, 'package');
  for (const path of runtime) {
    if (existsSync(join(root, path))) cpSync(join(root, path), join(stage, path), { recursive: true });
  }
  writeFileSync(join(stage, 'package.json'), JSON.stringify({ ...manifest, bundleDependencies: true }, null, 2));
  const tarball = join(destination, `${manifest.name}-${manifest.version}-linux-${process.arch}.tgz`);
  mkdirSync(destination, { recursive: true });
  cpSync(pack(stage), tarball);
  console.log(tarball);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
