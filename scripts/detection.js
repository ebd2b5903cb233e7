// `node scripts/detection.js [RELEASE...]` prints the detection score of docs/detection.md.
import { importSource } from './source.js';

const { printScore } = await importSource('testing/detection/full-score.ts');
process.exitCode = (await printScore(process.argv.slice(2))) ? 0 : 1;
