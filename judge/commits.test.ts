import { expect, test } from 'vitest';
import { compareReleases } from '../model/results/release.ts';
import { DEFECTS } from './defects/index.ts';

const ranges = DEFECTS.flatMap(({ id, ranges }) => ranges.map((range) => ({ id, ...range })));

test('each commit has ten digits, and belongs to one release wherever it is named', () => {
  const named = ranges.flatMap(({ from, broughtBy, fixedIn, fixedBy = [] }) => [
    ...(broughtBy ? [[broughtBy, from]] : []),
    ...fixedBy.map((commit) => [commit, fixedIn]),
  ]);
  const releaseOf = new Map(named);
  expect(
    named.filter(([commit, release]) => !/^[\da-f]{10}$/.test(commit) || !release || releaseOf.get(commit) !== release),
  ).toEqual([]);
});

test('a backport goes to a release that has the defect, and takes all of the fix in order', () => {
  const wrong = ranges.filter(({ from, fixedIn, fixedBy, backport }) => {
    if (!backport) return false;
    const taken = (backport.commits ?? fixedBy).filter((commit) => fixedBy.includes(commit));
    return (
      compareReleases(backport.onto, from) < 0 ||
      compareReleases(backport.onto, fixedIn) >= 0 ||
      `${taken}` !== `${fixedBy}`
    );
  });
  expect(wrong).toEqual([]);
});
