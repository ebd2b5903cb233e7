// `report` is never green over a part that was red, unless it is told to drop that gate.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { cli, scratchFolder } from '../testing/cli.ts';
import { smallCases, storedResults } from '../testing/small-run.ts';

const cwd = scratchFolder();
const CASES = smallCases();
const command = (line) =>
  cli(
    line.split(' ').flatMap((word) => (word === 'CASES' ? CASES : word)),
    { cwd },
  );
const statusOf = async (line) => (await command(line)).status;
const EMPTY = '--only empty/text/callback --only empty/text/recv';

beforeAll(async () => {
  await command('run 8.21.0 CASES --out good');
  await command('run 8.23.0 CASES --only mine/text --out other');
});

/** As version 0.3.0 wrote it, with nothing but the outcome to tell of its gates. */
function withoutGates(folder) {
  const stored = storedResults(join(cwd, folder));
  for (const library of stored.libraries) Object.assign(library, { gates: undefined, defectStates: undefined });
  for (const reason of stored.outcome.reasons) if (reason.status === 2) reason.gate = undefined;
  writeFileSync(join(cwd, folder, 'earlier.json'), JSON.stringify(stored));
}

test.each([
  ['8.12.1 CASES --strict', 1, 'strict'],
  ['8.7.1 CASES --require ws', 1, 'require'],
  ['8.14.1 --only pings/ten/recv --require-fixed CVE-2025-10148', 1, 'CVE-2025-10148'],
  ['8.12.1 CASES --require-fixed split-ping', 2, 'require-fixed'],
  ['8.7.1 CASES --require-fixed split-ping', 2, 'require-fixed'],
  ['8.12.1 CASES --has-fix empty-frames-dropped', 2, 'has-fix'],
  ['8.12.1 CASES --baseline good/results.json', 1, 'baseline'],
  [`8.12.1 ${EMPTY} --baseline good/results.json`, 2, 'baseline'],
])('a part that ran as %s keeps the merge at %i', async (line, status, gate) => {
  expect(await statusOf(`run ${line} --out part`)).toBe(status);
  withoutGates('part');
  const merging = (file, ...more) => statusOf([`report other/results.json ${file} --out merged`, ...more].join(' '));
  expect(await merging('part/earlier.json')).toBe(status);
  expect(await merging('part/results.json', '--rejudge')).toBe(status);
  expect(await statusOf('report merged/results.json --out again')).toBe(status);
  expect(await merging('part/results.json', '--drop-gate', gate)).toBe(0);
  expect(await statusOf('report merged/results.json --out again')).toBe(0);
});

test('a gate stays with the library that it was given for', async () => {
  await command('run 8.21.0 CASES --strict --out strict');
  await command('run 8.12.1 CASES --out lenient');
  expect(await statusOf('report strict/results.json lenient/results.json --out both')).toBe(0);
  expect(await statusOf('report both/results.json --out again')).toBe(0);
});

test.each([
  ['--require-fixed', '8.21.0', EMPTY, 0],
  ['--has-fix', '8.21.0', '--only empty/text/recv*', 2],
])('%s of shards is decided once they are joined', async (option, version, selection, status) => {
  for (const part of [1, 2])
    await command(`run ${version} ${selection} ${option} empty-frames-dropped --shard ${part}/2 --out s${part}`);
  expect(await statusOf('report s1/results.json s2/results.json --out joined')).toBe(status);
});

test('the same baseline, given again, is told once', async () => {
  await command('run 8.12.1 CASES --baseline good/results.json --out worse');
  await command('report worse/results.json --baseline good/results.json --out twice');
  const texts = storedResults(join(cwd, 'twice')).outcome.reasons.map(({ text }) => text);
  expect(texts).toEqual(['Worse than the baseline: 1 case.']);
});

test('a gate that does not exist cannot be dropped', async () => {
  expect(await command('report good/results.json --drop-gate strcit')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "strict"?'),
  });
});
