import { join } from 'node:path';
import { expect, test } from 'vitest';
import { distFile } from '../model/package.ts';
import { startProgram } from '../testing/cli.ts';
import { lacksPrepared, PREPARED } from '../testing/programs.ts';
import { verdictsIn } from '../testing/small-run.ts';

test.skipIf(lacksPrepared('node'))("conda-forge's newest Node gives the verdicts of this one", async () => {
  const newest = join(PREPARED.node, 'bin/node');
  const { stdout: version } = await startProgram(newest, ['--version']).ended;
  expect(Number.parseInt(version.slice(1), 10)).toBeGreaterThanOrEqual(26);

  const verdictsUnder = async (node) => {
    const args = [distFile('cli.js'), 'run', '8.12.1', '8.23.0', '--shard', '1/29', '--out', '.'];
    const { status, stderr, cwd } = await startProgram(node, args).ended;
    expect([status, stderr]).toEqual([0, '']);
    return verdictsIn(cwd);
  };
  expect(await verdictsUnder(newest)).toEqual(await verdictsUnder(process.execPath));
});
