// diff, --baseline and report, on the results of real runs.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { cli, scratchFolder } from '../testing/cli.ts';
import { lacks } from '../testing/needs.ts';
import { REPORTS, smallCases, storedResults, verdictsIn, wrappedLibrary } from '../testing/small-run.ts';

const cwd = scratchFolder();
const CASES = smallCases();
const command = (line, ...more) => cli([...line.split(' '), ...more], { cwd });
const read = (...path) => readFileSync(join(cwd, ...path), 'utf8');
const saying = (status, text) => ({ status, stdout: expect.stringContaining(text), stderr: '' });
const refusing = (text) => ({ status: 2, stderr: expect.stringContaining(text) });

/** A copy of a run's results as another suite might have left them. */
function edited(run, name, change) {
  const stored = storedResults(join(cwd, run));
  change(stored);
  writeFileSync(join(cwd, name), JSON.stringify(stored));
}

describe.skipIf(lacks('cc')).concurrent('with the results of several runs', () => {
  let broken: string;
  beforeAll(async () => {
    broken = await wrappedLibrary('copy.age = 1');
    const runs = { old: ['8.12.1'], mid: ['8.21.0'], none: ['8.7.1'], broken: [broken] };
    const shards = { s1: ['8.12.1', '--shard', '1/2'], s2: ['8.12.1', '--shard', '2/2'] };
    await Promise.all(
      Object.entries({ ...runs, ...shards }).map(([out, args]) => command(`run --out ${out}`, ...args, ...CASES)),
    );
    for (const [out, target] of Object.entries({ advised: '8.23.0', unadvised: '8.14.1' })) {
      await command(`run ${target} --only upgrades/own-keep-alive/recv --out ${out}`);
    }
  });

  test.each([
    ['old', 'mid', saying(0, 'mine/fragments: known -> pass')],
    ['mid', 'old', saying(1, 'mine/fragments: pass -> known')],
    ['unadvised', 'advised', saying(0, 'now follows the advisory own-connection-keeps-upgrade')],
    ['mid', 'none', saying(1, 'lost its support for ws and wss')],
    ['broken', 'broken', saying(0, 'Both sides are the same binary')],
    ['s1', 's2', refusing('no case in common')],
  ])('diff %s %s', async (before, after, expected) => {
    expect(await command(`diff ${before}/results.json ${after}/results.json`)).toMatchObject(expected);
  });

  test('diff prints Markdown and HTML with the same status', async () => {
    const as = (format) => command(`diff mid/results.json broken/results.json --format ${format}`);
    expect(await as('markdown')).toMatchObject(saying(1, '**Worse: 1 case**'));
    expect(await as('html')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^<!doctype html>.*<\/html>\n$/s),
    });
  });

  test('--baseline excuses the failure that it has, and no other', async () => {
    const against = (library, out) => command(`run --baseline broken/results.json --out ${out}`, library, ...CASES);
    expect(await against(broken, 'same')).toMatchObject(saying(0, 'Nothing is worse'));
    expect(await against(await wrappedLibrary('copy.age = 2'), 'other')).toMatchObject(
      saying(1, 'age: expected 0, got 2'),
    );
    expect(read('other', 'summary.md')).toContain('**Worse: 1 case**');
  });

  test('a baseline with no case in common still leaves the reports of the run', async () => {
    const ended = await command('run 8.12.1 --shard 2/2 --baseline s1/results.json --out apart', ...CASES);
    expect(ended).toMatchObject(refusing('no case in common'));
    expect(verdictsIn(join(cwd, 'apart'))).toEqual(verdictsIn(join(cwd, 's2')));
  });

  test('the baseline is never replaced', async () => {
    const before = read('old', 'results.json');
    expect(await command('run 8.21.0 --baseline old/results.json --out old')).toMatchObject(
      refusing('replace the baseline'),
    );
    expect(read('old', 'results.json')).toBe(before);
  });

  test('verdicts of other rules count for nothing in a diff, and --rejudge replaces them', async () => {
    edited('broken', 'lenient.json', (stored) => {
      stored.libraries[0].results = stored.libraries[0].results.map(({ id, trace }) => ({
        id,
        verdict: 'pass',
        trace,
      }));
    });
    expect(await command('diff lenient.json broken/results.json')).toMatchObject(saying(0, '0 worse'));
    expect(await command('diff mid/results.json lenient.json')).toMatchObject(saying(1, 'pass -> fail'));
    expect((await command('report lenient.json --out as-stored')).status).toBe(0);
    expect(await command('report lenient.json --rejudge --out rejudged')).toMatchObject(saying(1, 'FAIL mine/binary'));
    expect(storedResults(join(cwd, 'rejudged'))).toEqual(storedResults(join(cwd, 'broken')));
  });

  test('--rejudge keeps what --defects closed and accepted', async () => {
    const [defect] = storedResults(join(cwd, 'old')).libraries[0].results[2].defects;
    const file = `fixed: [{defect: ${defect}, in: 8.12.1, reason: patched}]
accepted: [{cases: [mine/binary], results: broken/results.json, reason: reported}]`;
    writeFileSync(join(cwd, 'defects.yaml'), file);
    await command('run 8.12.1 --defects defects.yaml --out own', broken, ...CASES);
    await command('report own/results.json --rejudge --out own-again');
    expect(verdictsIn(join(cwd, 'own-again')).filter((line) => !line.endsWith(' pass'))).toEqual([
      'mine/fragments fail',
      'mine/binary known',
    ]);
  });

  test('report draws from results.json alone what the run drew', async () => {
    await command('report broken/results.json --out redrawn');
    for (const name of REPORTS) expect(read('redrawn', name)).toBe(read('broken', name));
  });

  test('merged shards are the whole run, beside the results of other machines', async () => {
    expect(await command('report mid/results.json s2/results.json s1/results.json --out whole')).toMatchObject(
      saying(0, '5 cases on 2 libraries'),
    );
    const separately = [...verdictsIn(join(cwd, 'old')).sort(), ...verdictsIn(join(cwd, 'mid')).sort()];
    expect(verdictsIn(join(cwd, 'whole'))).toEqual(separately);
  });

  test('a missing shard is named, and what is left is no baseline', async () => {
    expect(await command('report s1/results.json mid/results.json --out gap')).toMatchObject(
      refusing('8.12.1: shard 2/2 is missing'),
    );
    expect(await command('diff gap/results.json old/results.json')).toMatchObject(refusing('cannot be a baseline'));
  });

  test('files that conflict are refused by name', async () => {
    edited('broken', 'rebuilt.json', (stored) => Object.assign(stored.libraries[0], { sha256: '0' }));
    expect(await command('report broken/results.json rebuilt.json')).toMatchObject(
      refusing('broken/results.json and rebuilt.json conflict'),
    );
  });

  test('a truncated file is named', async () => {
    writeFileSync(join(cwd, 'cut.json'), read('old', 'results.json').slice(0, 999));
    expect(await command('diff old/results.json cut.json')).toMatchObject(refusing('cut.json is truncated'));
  });
});
