import { rmSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setUp } from './setup.js';

/**
 * Imports a TypeScript file of the checkout, which Node 20 cannot do by itself.
 * @param {string} path from the checkout's root
 */
export async function importSource(path) {
  await setUp();
  const [{ build }, { node }] = await Promise.all([import('esbuild'), import('./build.js')]);
  // Inside the package, so that the bundle finds its dependencies.
  const bundle = new URL(`../dist/bench/${basename(path)}.${process.pid}.js`, import.meta.url);
  await build({ ...node, entryPoints: [path], outdir: undefined, outfile: fileURLToPath(bundle) });
  return import(bundle.href).finally(() => rmSync(bundle));
}
