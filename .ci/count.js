// `node count.js STEP...` prints the closing line, and exits 0 only if all is well. A step is its exit status, and
// for a run of vitest a space and the path of its JSON report.
import { existsSync, readFileSync } from 'node:fs';

let [passed, failed] = [0, 0];
for (const step of process.argv.slice(2)) {
  const [, status, report] = /^(\d+)(?: (.*))?$/s.exec(step) ?? [];
  /** @type {{ status: string, assertionResults: { status: string }[] }[]} */
  const files = report && existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')).testResults : [];
  const tests = files.flatMap(({ assertionResults }) => assertionResults);
  const sound = tests.filter((test) => test.status === 'passed').length;
  // Nothing may skip here. A file that fails outside its tests, or a step that does, counts as one failure.
  const brokenFiles = files.filter(
    (file) => file.status === 'failed' && file.assertionResults.every((test) => test.status === 'passed'),
  );
  passed += sound;
  failed += tests.length - sound + brokenFiles.length || (status === '0' && (sound > 0 || !report) ? 0 : 1);
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
