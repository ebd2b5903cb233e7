// Bundles our own code into dist/. Runtime dependencies stay external, so packagers can supply their own.
import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as esbuild from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

/** @type {esbuild.BuildOptions} */
const common = { absWorkingDir: root, bundle: true, outdir: 'dist', logLevel: 'error' };
/** @type {esbuild.BuildOptions} */
export const node = { ...common, platform: 'node', format: 'esm', target: 'node20', packages: 'external' };

/** @returns {Promise<void>} */
export async function build() {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  await Promise.all([
    esbuild.build({ ...node, entryPoints: { cli: 'cli/entry.ts', index: 'api/index.ts' }, splitting: true }),
    // Not split: these two files are all of ours that a container needs.
    esbuild.build({
      ...node,
      entryPoints: { worker: 'harness/worker/main.ts', bridge: 'harness/native/main.ts' },
      format: 'cjs',
      outExtension: { '.js': '.cjs' },
      banner: { js: "'use strict';" },
      supported: { 'dynamic-import': false },
    }),
    esbuild.build({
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
