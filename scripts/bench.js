// Bundles the benchmark beside the product, whose worker it starts, and runs it.
import { build } from 'esbuild';
import { node } from './build.js';

await build({ ...node, entryPoints: { 'bench/main': 'testing/bench/main.ts' } });
await import(new URL('../dist/bench/main.js', import.meta.url).href);
