import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { setUp } from './setup.js';

/**
 * Imports a TypeScript file of the checkout, which Node 20 cannot do by itself.
 * @param {string} path from the checkout's root
 */
export async function importSource(path) {
  await setUp();
  const [{ build }, { node }] = await Promise.all([import('esbuild'), import('./build.js')]);
  // The bundle goes beside its source, which may find other files by its own address.
  const bundle = new URL(`../${path}.${process.pid}.js`, import.meta.url);
  await build({ ...node, entryPoints: [path], outdir: undefined, outfile: fileURLToPath(bundle) });
  return import(bundle.href).finally(() => rmSync(bundle));
}
