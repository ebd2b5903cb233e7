import { expect, test } from 'vitest';
import {
  endingWith,
  failed,
  known,
  passed,
  resultsOf,
  sampleCase,
  sampleDefect,
  sampleLibrary,
  sampleResults,
} from '../testing/sample-results.ts';
import { merge } from './merge.ts';

const merged = (...all) => merge(all.map((results, i) => ({ file: `${'abc'[i]}.json`, results })));
const build = (more, id = 't/a') => sampleResults([sampleLibrary([passed(id)], more)]);
const shard = (index, count, more = {}) => ({ ...build(more, `t/${index}`), shard: { index, count } });

test('shards in any order become one whole library, with equal traces shared', () => {
  const { results, gaps } = merged(shard(2, 2), shard(1, 2, { sha256: 'the same release in another cache' }));
  expect(gaps).toEqual([]);
  expect(results).toEqual(sampleResults([sampleLibrary([passed('t/1'), passed('t/2')])]));
  expect(results.libraries[0].results[0].trace).toBe(results.libraries[0].results[1].trace);
});

test('a missing shard is named, and makes the results partial', () => {
  const { results, gaps } = merged(shard(1, 3), shard(3, 3));
  expect(gaps).toEqual(['libcurl 8.14.0: shard 2/3 is missing']);
  expect(results).toMatchObject({ partial: true, libraries: [{ notes: ['shard 2/3 is missing'] }] });
});

test('the shard of one library does not stand in for that of another', () => {
  expect(merged(shard(1, 2), shard(2, 2, { version: '8.14.1' })).gaps).toHaveLength(2);
});

test('one shard alone stays a shard that can still be merged', () => {
  expect(merged(shard(1, 3))).toEqual({ results: shard(1, 3), gaps: ['libcurl 8.14.0: shards 2/3, 3/3 are missing'] });
});

test('a partial file makes the whole partial', () => {
  expect(merged(build({}), { ...build({}, 't/b'), partial: true }).results.partial).toBe(true);
});

test("different libraries stand side by side, oldest first, also two machines' `system`", () => {
  const files = [
    build({ target: 'system' }),
    build({ target: 'system', sha256: 'other' }),
    build({ version: '8.9.0' }),
  ];
  expect(merged(...files).results.libraries.map(({ target }) => target)).toEqual(['8.9.0', 'system', 'system']);
});

test('a file given twice counts once', () => {
  expect(merged(build({}), build({})).results).toEqual(build({}));
});

const withDefect = (ranges) => ({ ...resultsOf(known('t/a', 'd')), defects: [sampleDefect('d', { ranges })] });

test.each([
  ['they disagree on t/a for libcurl 8.14.0 (pass against fail)', build({}), resultsOf(failed('t/a'))],
  ['they disagree on t/a', build({}), resultsOf(passed('t/a', { trace: endingWith(56) }))],
  [
    'they hold different builds under the one name lib.so',
    build({ target: 'lib.so' }),
    build({ target: 'lib.so', sha256: 'other' }),
  ],
  ['one is a shard of 2 and the other a shard of 3', shard(1, 2), shard(2, 3)],
  ['versions 0.1.0 and 0.2.0 of the suite', build({}), { ...build({}), suiteVersion: '0.2.0' }],
  ['t/a names a different case in each', build({}), { ...build({}), cases: [sampleCase('t/a', { tls: true })] }],
  [
    'they give d different releases',
    withDefect([{ from: '8.8.0' }]),
    withDefect([{ from: '8.8.0', fixedIn: '9.0.0' }]),
  ],
])('a conflict is refused by name: %s', (cause, a, b) => {
  expect(() => merged(a, b)).toThrow(`a.json and b.json conflict: ${cause}`);
});
