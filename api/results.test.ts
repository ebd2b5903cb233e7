import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeResults } from '../formats/results-codec.ts';
import { parseResults } from '../formats/results-file.ts';
import { UserError } from '../model/errors.ts';
import { renderJunit } from '../reports/ci/junit.ts';
import { renderMarkdown } from '../reports/ci/markdown.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { storedResults } from '../testing/small-run.ts';
import { noColour, renderTerminal, writeReports } from './reports.ts';
import { diffResults, readResults, rejudge } from './results.ts';

// A real file, as version 0.1.0 wrote it but for its paths. Users keep such files as baselines: never renew it.
const FILE = new URL('../fixtures/formats/results-1.json', import.meta.url).pathname;
const TEXT = readFileSync(FILE, 'utf8');

test('a file of format 1 opens whole', async () => {
  const folder = scratchFolder();
  writeReports(folder, await readResults(FILE));
  const [was, is] = [JSON.parse(TEXT), storedResults(folder)].map(decodeResults);
  const withoutAdditions = (key, value) => {
    if (key === 'events') return value.filter(({ is }) => is !== 'heard');
    return ['action', 'wholeFramesOnly', 'formatVersion'].includes(key) ? undefined : value;
  };
  expect(JSON.parse(JSON.stringify(is, withoutAdditions))).toEqual(JSON.parse(JSON.stringify(was, withoutAdditions)));
});

test('what its clients sent becomes events, with no masking keys', async () => {
  const { libraries } = await readResults(FILE);
  const transfers = libraries.flatMap(({ results }) => results.flatMap(({ trace }) => trace?.transfers ?? []));
  const heard = transfers.flatMap(({ events }) => events.filter(({ is }) => is === 'heard'));
  expect(heard.length).toBeGreaterThan(0);
  expect(heard).toMatchObject(transfers.flatMap(({ sent }) => sent.map(({ hex }) => ({ hex, mask: null }))));
});

test('a result whose premise did not hold is read back with its trace', async () => {
  const stored = JSON.parse(TEXT);
  Object.assign(stored.libraries[0].results[0], { verdict: 'error', reason: 'not tested', trace: 0 });
  const [result] = (await parseResults(JSON.stringify(stored), 'results.json')).libraries[0].results;
  expect([result.verdict, result.trace.transfers.length]).toEqual(['error', 1]);
});

test("today's judge finds the known defects in its traces, and no failure", async () => {
  const { libraries } = rejudge(await readResults(FILE));
  const verdicts = libraries.flatMap(({ results }) => results.map(({ verdict }) => verdict));
  expect(new Set(verdicts)).toEqual(new Set(['pass', 'known', 'skip']));
});

test('the same traces under a version that should have the fix are worse', async () => {
  const stored = await readResults(FILE);
  const [old] = stored.libraries;
  const claiming = (version) => ({ ...stored, libraries: [{ ...structuredClone(old), version }] });
  const worse = (version) => diffResults(claiming(old.version), claiming(version)).comparisons[0].worse;
  expect(worse(old.version)).toEqual([]);
  expect(worse('8.23.0')).toContainEqual(expect.objectContaining({ before: 'known', after: 'fail' }));
});

test('a file of format 2 opens whole', async () => {
  const [file, folder] = [FILE.replace('results-1', 'results-2'), scratchFolder()];
  writeReports(folder, await readResults(file));
  expect(storedResults(folder)).toEqual(JSON.parse(readFileSync(file, 'utf8')));
  expect(diffResults(await readResults(file), rejudge(await readResults(file))).comparisons).toMatchObject([
    { worse: [], better: [], changed: [] },
  ]);
});

test.each([
  ['driver', ({ cases }) => Object.assign(cases[0].client, { driver: 'carrier-pigeon' })],
  ['key', ({ cases }) => Object.assign(cases[0].script, { later: 1 })],
  ['event', ({ traces }) => traces[0].transfers[0].events.push({ is: 'timer', ms: 1 })],
])("a later version's %s opens, is shown, and keeps the verdict that it was given", async (_, change) => {
  const content = { ...JSON.parse(TEXT), formatVersion: 2 };
  Object.assign(content.libraries[0].results[0], { verdict: 'fail', trace: 0 });
  change(content);
  const later = rejudge(await parseResults(JSON.stringify(content), 'f'));
  expect(later.libraries[0].results[0].verdict).toBe('fail');
  expect(renderTerminal(later, noColour)).toContain(`FAIL ${content.cases[0].id}`);
  writeReports(scratchFolder(), later);
});

function* pathsIn(value, path = []) {
  for (const [key, inner] of Object.entries(typeof value === 'object' && value ? value : {})) {
    yield [...path, key];
    yield* pathsIn(inner, [...path, key]);
  }
}

test('with any one value changed, it is refused clearly or can be reported, judged and compared', async () => {
  const original = await readResults(FILE);
  const paths = [...pathsIn(JSON.parse(TEXT))].filter(([top]) => top !== 'rules' && top !== 'releases');
  const values = [
    undefined,
    null,
    true,
    -1,
    0,
    1,
    7,
    1.5,
    70_000,
    '',
    'f',
    '-1',
    '18446744073709551616',
    '__proto__',
    [],
    {},
  ];
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.constantFrom(...paths), fc.constantFrom(...values), async (path, value) => {
    const content = JSON.parse(TEXT);
    path.slice(0, -1).reduce((parent, key) => parent[key], content)[path.at(-1)] = value;
    try {
      const changed = await parseResults(JSON.stringify(content), 'f');
      const judged = rejudge(changed);
      renderTerminal(changed, noColour);
      Array.from(renderJunit(judged));
      renderMarkdown(judged, [], diffResults(original, changed));
      outcomes.add('used');
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      outcomes.add('refused');
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
  expect(outcomes.size).toBe(2);
});
