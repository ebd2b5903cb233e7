// `node scripts/test.js quick|slow [ARGUMENT...]` sets up, and runs those tests. vitest gets the other arguments.
import { setUp } from './setup.js';

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
if (!(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19))) {
  console.error(`The tests need Node 20.19, or 22.12 or later, and this is ${process.versions.node}. Install one.`);
  process.exit(2);
}

await setUp();
process.argv.splice(2, 0, 'run', '--project');
await import(new URL('../node_modules/vitest/vitest.mjs', import.meta.url).href);
