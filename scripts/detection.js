// `node scripts/detection.js [RELEASE...]` prints the detection score of docs/detection.md.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { setUp } from './setup.js';

await setUp();
const { build } = await import('esbuild');
// The bundle goes beside the layer's folder, which it finds by its own address.
const bundle = new URL(`../detection/.full-score-${process.pid}.js`, import.meta.url);
await build({
  entryPoints: [fileURLToPath(new URL('full-score.ts', bundle))],
  outfile: fileURLToPath(bundle),
  bundle: true,
  platform: 'node',
  format: 'esm',
  packages: 'external',
});
const { printScore } = await import(bundle.href).finally(() => rmSync(bundle));
process.exitCode = (await printScore(process.argv.slice(2))) ? 0 : 1;
