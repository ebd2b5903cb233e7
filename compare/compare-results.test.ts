import { describe, expect, test } from 'vitest';
import { renderDiffTerminal } from '../reports/diff-sections.ts';
import { noColour } from '../reports/terminal/summary.ts';
import {
  failed,
  known,
  passed,
  resultsOf,
  sampleCase,
  sampleLibrary,
  sampleResults,
  skipped,
  violation,
} from '../testing/sample-results.ts';
import { compareResults } from './compare-results.ts';
import { isWorse } from './diff.ts';

const builds = (...specs) =>
  sampleResults(
    specs.map((spec) => {
      const [target, tls, system = 'Debian'] = spec.split(' ');
      return sampleLibrary([passed('t/a')], { target, tls, system, sha256: spec });
    }),
  );
const pairs = (before, after) =>
  compareResults(builds(...before), builds(...after)).comparisons.map((each) =>
    [each.before.index, each.after.index].join('>'),
  );

describe('pairing', () => {
  test.each([
    ['one on each side, always', ['a OpenSSL/3'], ['b GnuTLS/3'], ['0>0']],
    ['by target first', ['a OpenSSL/3', 'b GnuTLS/3'], ['b OpenSSL/3', 'a GnuTLS/3'], ['1>0', '0>1']],
    [
      'then by back end, of any version',
      ['a OpenSSL/3.0', 'b GnuTLS/3'],
      ['c GnuTLS/4', 'd OpenSSL/3.5'],
      ['1>0', '0>1'],
    ],
    [
      'two machines',
      ['system OpenSSL/3 A', 'system OpenSSL/3 B'],
      ['system OpenSSL/4 B', 'system OpenSSL/4 A'],
      ['1>0', '0>1'],
    ],
  ])('%s', (_, before, after, expected) => {
    expect(pairs(before, after)).toEqual(expected);
  });

  test('refuses to guess', () => {
    expect(() => pairs(['a OpenSSL/3', 'b OpenSSL/3'], ['c OpenSSL/3'])).toThrow('the pairing is ambiguous');
    expect(() => pairs(['a OpenSSL/3', 'b OpenSSL/3'], ['c GnuTLS/3'])).toThrow('no libraries pair');
  });

  test('lists a library with no partner', () => {
    const diff = compareResults(builds('a OpenSSL/3', 'b OpenSSL/3'), builds('b OpenSSL/3'));
    expect(diff.onlyBefore).toEqual([{ index: 0, label: 'a (libcurl 8.14.0)' }]);
  });
});

test('cases on one side only are listed, one that fails is not excused, and the same binary is named', () => {
  const after = resultsOf(passed('t/both'), failed('t/new'));
  const diff = compareResults(resultsOf(passed('t/both'), passed('t/old')), after);
  expect(isWorse(diff)).toBe(true);
  expect(renderDiffTerminal(diff, after, noColour)).toBe(`\
From libcurl 8.14.0 to libcurl 8.14.0
  0 worse, 0 better, 0 changed, 1 the same.
  Both sides are the same binary.
  Only in the old results (1 case): t/old
  Only in the new results (1 case): t/new

Not compared

Failing on libcurl 8.14.0, with nothing to compare against: 1 case
  t/new
  again: curl-ws-conformance run 8.14.0 --only t/new --out "$(mktemp -d)"
`);
});

test.each([
  [true, 'a failure of a library with no partner', failed('t/a')],
  [false, 'a known defect of such a library', known('t/a', 'bug')],
])('worse is %s for %s', (expected, _, result) => {
  const good = sampleLibrary([passed('t/a')]);
  const after = sampleResults([good, sampleLibrary([result], { target: 'mine' })]);
  expect(isWorse(compareResults(sampleResults([good]), after))).toBe(expected);
});

test('a failure of a case that was edited since is not excused', () => {
  const before = resultsOf(passed('t/a'), failed('t/b'));
  const after = { ...before, cases: [sampleCase('t/a'), sampleCase('t/b', { tls: true })] };
  expect(compareResults(before, after).uncomparedFailures).toMatchObject([{ index: 0, ids: ['t/b'] }]);
});

test('a baseline that recorded no masks excuses a known defect of them, and no failure', () => {
  const mask = violation({ rule: 'mask-is-fresh', field: 'mask' });
  const excused = { ...known('t/a', 'one-mask'), violations: [{ ...mask, defect: 'one-mask' }] };
  const isWorseWith = (result) => isWorse(compareResults(resultsOf(passed('t/a')), resultsOf(result)));
  expect([excused, failed('t/a', mask)].map(isWorseWith)).toEqual([false, true]);
});

test('no case in common is an error, also where only the ids are the same', () => {
  const before = resultsOf(passed('t/a'));
  expect(() => compareResults(before, resultsOf(passed('t/b')))).toThrow('no case in common');
  expect(() => compareResults(before, { ...before, cases: [sampleCase('t/a', { tls: true })] })).toThrow(
    'no case in common',
  );
});

test('lost support is worse even where no selected case needs it', () => {
  const results = [passed('t/a'), skipped('t/b')];
  expect(
    isWorse(compareResults(resultsOf(...results), sampleResults([sampleLibrary(results, { protocols: ['ws'] })]))),
  ).toBe(true);
});

test('a defect behind a fixed one is worse only if the old build had fixed it', () => {
  const after = resultsOf(known('t/a', 'behind'));
  const before = (fixed) =>
    sampleResults([sampleLibrary([known('t/a', 'abort')], { fixed })], { defects: after.defects });
  expect(isWorse(compareResults(before([]), after))).toBe(false);
  expect(isWorse(compareResults(before(['behind']), after))).toBe(true);
});
