import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startProgram } from '../testing/cli.ts';
import { inCheckout } from '../testing/programs.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { put } from '../testing/targets.ts';

function report(status, ...tests) {
  const testResults = [{ status, assertionResults: tests.map((each) => ({ status: each })) }];
  return put(join(scratchFolder(), 'a report'), JSON.stringify({ testResults }));
}
const sound = `0 ${report('passed', 'passed', 'passed')}`;

test.each([
  ['all is well', ['0', sound], '4 passed, 0 failed'],
  ['the linter fails', ['1'], '2 passed, 1 failed'],
  ['a test fails and one skips', [`1 ${report('failed', 'passed', 'failed', 'skipped')}`], '3 passed, 2 failed'],
  ['a file does not load', [`1 ${report('failed')}`], '2 passed, 1 failed'],
  ['vitest leaves no report', [`0 ${scratchFolder()}/none`], '2 passed, 1 failed'],
])("CI's closing line when %s", async (_, steps, line) => {
  const { status, stdout } = await startProgram(process.execPath, [inCheckout('.ci/count.js'), ...steps, sound]).ended;
  expect([stdout, status]).toEqual([`${line}\n`, line.endsWith(' 0 failed') ? 0 : 1]);
});
