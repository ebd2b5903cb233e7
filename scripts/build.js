// Bundles our own code, and the page's libraries, into dist/. Runtime dependencies stay external, so packagers can supply their own.
import { appendFileSync, chmodSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as esbuild from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

/** @type {esbuild.BuildOptions} */
const common = { absWorkingDir: root, bundle: true, outdir: 'dist', logLevel: 'error' };
/** @type {esbuild.BuildOptions} */
export const node = { ...common, platform: 'node', format: 'esm', target: 'node20', packages: 'external' };

/** @type {(folder: string) => string} */
function licenceNotice(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled`);
  return `/*! This file contains ${name} ${version}.\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n*/\n`;
}

/**
 * Each output ends with the licence of every package that has code in it. So the notices reach each report's page.
 * @type {(options: esbuild.BuildOptions) => Promise<void>}
 */
async function bundle(options) {
  const { metafile } = await esbuild.build({ ...options, metafile: true });
  for (const [output, { inputs }] of Object.entries(metafile.outputs)) {
    const packages = Object.keys(inputs).flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
    for (const folder of new Set(packages)) appendFileSync(join(root, output), licenceNotice(join(root, folder)));
  }
}

/** @returns {Promise<void>} */
export async function build() {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  await Promise.all([
    bundle({ ...node, entryPoints: { cli: 'cli/entry.ts', index: 'api/index.ts' }, splitting: true }),
    // Not split: these two files are all of ours that a container needs.
    bundle({
      ...node,
      entryPoints: { worker: 'harness/worker/main.ts', bridge: 'harness/native/main.ts' },
      format: 'cjs',
      outExtension: { '.js': '.cjs' },
      banner: { js: "'use strict';" },
      supported: { 'dynamic-import': false },
    }),
    bundle({
      ...common,
      entryPoints: { page: 'reports/page/main.tsx' },
      format: 'iife',
      target: 'es2022',
      minify: true,
    }),
  ]);
  chmodSync(join(root, 'dist/cli.js'), 0o755);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await build();
