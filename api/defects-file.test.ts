import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { acceptAgain } from '../model/results/acceptance.ts';
import { cli, scratchFolder } from '../testing/cli.ts';
import { acceptFailures, readDefectsFile } from './defects-file.ts';

const cwd = scratchFolder();
const path = join(cwd, 'defects.yaml');

function read(content) {
  writeFileSync(path, content);
  return readDefectsFile(path);
}

// With the range of a defect closed too early, a real release gives a real failure to accept.
const CLOSED = 'fixed:\n  - {defect: split-ping, in: 8.23.0, reason: We think so.}\n';
const CASE = '{id: mine/ping, send: [ping: abcdefgh, text: hi], cuts: [5], client: {driver: multi}}';

async function runWith(content, out) {
  writeFileSync(path, content);
  const ended = await cli(['run', '8.23.0', '--cases', 'case.yaml', '--defects', path, '--out', out], { cwd });
  const file = JSON.parse(readFileSync(join(cwd, out, 'results.json'), 'utf8'));
  return { ...ended, file, result: file.libraries[0].results[0] };
}

let failed = {};
beforeAll(async () => {
  writeFileSync(join(cwd, 'case.yaml'), CASE);
  failed = await runWith(CLOSED, 'failed');
});

test('a defect past its closed range is a failure', () => {
  expect([failed.status, failed.result.verdict]).toEqual([1, 'fail']);
});

test('a failure is accepted by the lines that it printed, and stays so in a rejudge', async () => {
  const lines = failed.stdout.match(/(frame|transfer) .*: expected .*/g).map((line) => `      - ${line}\n`);
  const { status, result, file } = await runWith(
    `${CLOSED}accepted:\n  - id: ours\n    reason: We live with it.\n    cases: mine/*\n    violations:\n${lines.join('')}`,
    'lines',
  );
  expect([status, result.verdict, result.defects]).toEqual([0, 'known', ['accepted-ours']]);
  expect(file.defects.at(-1)).toMatchObject({ id: 'accepted-ours', impact: 'We live with it.' });
  expect((await cli(['report', 'lines/results.json', '--rejudge', '--out', 'again'], { cwd })).status).toBe(0);
  expect(JSON.parse(readFileSync(join(cwd, 'again/results.json'), 'utf8')).libraries[0].results[0].defects).toEqual([
    'accepted-ours',
  ]);
});

test('a failure is accepted from a results file beside the defects file', async () => {
  const { status, result } = await runWith(
    `${CLOSED}accepted: [{reason: Seen., cases: mine, results: failed/results.json}]`,
    'file',
  );
  expect([status, result.defects]).toEqual([0, ['accepted-1']]);
});

const violation = {
  rule: 'cont-means-more',
  field: 'flags',
  expected: 'TEXT|CONT',
  observed: 'TEXT',
  frame: 2,
  event: 7,
};
const failure = (violations, id = 'a/b') => ({ id, verdict: 'fail', violations });

async function accepted(result, version = '8.24.0') {
  const file = await read(
    JSON.stringify({ accepted: [{ reason: 'r', cases: 'a/*', releases: '8.24.0', violations: [violation] }] }),
  );
  const libraries = [{ version, protocols: ['ws'], results: [result] }];
  return acceptFailures({ cases: [], defects: [], libraries }, file).libraries[0].results[0];
}

test.each([
  ['the same at another place in the trace', failure([{ ...violation, event: 9 }]), '8.24.0', 'known'],
  ['another value', failure([{ ...violation, observed: 'CONT' }]), '8.24.0', 'fail'],
  ['another frame', failure([{ ...violation, frame: 3 }]), '8.24.0', 'fail'],
  ['another transfer', failure([{ ...violation, transfer: 1 }]), '8.24.0', 'fail'],
  ['one more violation', failure([violation, { ...violation, rule: 'one-type-flag' }]), '8.24.0', 'fail'],
  ['another case', failure([violation], 'c/b'), '8.24.0', 'fail'],
  ['another release', failure([violation]), '8.25.0', 'fail'],
])('%s', async (_, result, version, verdict) => {
  expect((await accepted(result, version)).verdict).toBe(verdict);
});

test('a rejudge accepts no more than was accepted', async () => {
  const stored = await accepted(failure([violation]));
  expect(acceptAgain(failure([violation]), stored).verdict).toBe('known');
  const other = { ...violation, frame: 0 };
  expect(acceptAgain(failure([violation, other]), stored)).toMatchObject({
    verdict: 'fail',
    violations: [other, { defect: 'accepted-1' }],
  });
});

test('only the range that holds the release is closed, and one that is closed stays so', async () => {
  const rangesAt = async (release) => {
    const { defects } = await read(`fixed: [{defect: large-buffer-repeats-record, in: ${release}, reason: r}]`);
    return defects.find(({ id }) => id === 'large-buffer-repeats-record').ranges.map(({ fixedIn }) => fixedIn);
  };
  expect(await rangesAt('8.23.0')).toEqual(['8.13.0', '8.23.0']);
  expect(await rangesAt('8.14.0')).toEqual(['8.13.0', undefined]);
});

test.each([
  ['fixed:\n  - defect: split-ping\n    in: 8.24.0', ':2: a fix has no reason', 'reason:'],
  ['accepted:\n  - {reason: "", cases: a, results: x}', ':2: reason is ""', 'some text'],
  ['fixed:\n  - {defect: split-pnig, in: 8.24.0, reason: r}', ':2: unknown defect', '"split-ping"'],
  ['fixed:\n  - {defect: split-ping, in: 8.24, reason: r}', ':2: in is "8.24"', '8.24.0'],
  ['fixed:\n  - {defect: split-ping, in: 7.0.0, reason: r}', 'since it starts in', 'first release'],
  ['accepted:\n  - {reason: r, cases: a}', ':2: something is missing', 'violations, results'],
  ['accepted:\n  - {reason: r, cases: a, violations: [cont-means-more]}', 'is not a violation', 'Paste'],
  ['accepted:\n  - {reason: r, cases: mine/pnig, results: failed/results.json}', 'no failure in', '"mine/ping"'],
  ['acepted: []', ':1: unknown key', '"accepted"'],
])('mistake %# is named', async (content, cause, remedy) => {
  await expect(read(content)).rejects.toMatchObject({
    message: expect.stringContaining(cause),
    remedy: expect.stringContaining(remedy),
  });
});
