import { expect, test } from 'vitest';
import { sampleDefect } from '../../testing/sample-results.ts';
import { affects } from './defect.ts';
import { companionsOf, defectsOfBuild, judgedVersion } from './provenance.ts';

const DEFECTS = Object.entries({
  old: [{ from: '8.6.0', fixedIn: '8.16.0', fixedBy: ['a', 'b'] }],
  brought: [{ from: '8.16.0', broughtBy: 'b', fixedIn: '8.17.0', fixedBy: ['c'] }],
  beside: [{ from: '8.16.0', broughtBy: 'x' }],
  later: [{ from: '8.17.0', broughtBy: 'y' }],
  twice: [{ from: '8.6.0', fixedIn: '8.13.0', fixedBy: ['d'] }, { from: '8.18.0' }],
}).map(([id, ranges]) => sampleDefect(id, { ranges }));

const having = (...commits) => ({ history: { folder: '', head: '', commits } });

test.each([
  ['8.16.0-DEV', undefined, 'old brought beside'],
  ['8.16.0-DEV', { asVersion: '8.16.0' }, 'brought beside'],
  ['8.16.0-DEV', having('a'), 'old brought beside'],
  ['8.16.0-DEV', having('a', 'b'), 'brought beside'],
  // A history only ever makes it stricter.
  ['8.15.0', having('a', 'b'), ''],
  ['8.18.0', having('d'), 'beside later twice'],
  ['8.15.0', { hasFixes: ['old'] }, 'brought beside'],
  ['8.15.0', { hasFixes: ['old', 'brought'] }, 'beside later'],
  ['8.15.0', { hasFixes: ['old'], ...having('c') }, 'beside'],
  // A fix that the version has anyway brings nothing back.
  ['8.17.0', { hasFixes: ['old'] }, 'beside later'],
  ['8.17.0', { hasFixes: ['beside'] }, 'later'],
])('%s with %j may have: %s', (version, provenance, expected) => {
  const build = { version, provenance };
  const allowed = defectsOfBuild(build, DEFECTS).filter((defect) => affects(defect, judgedVersion(build)));
  expect(allowed.map(({ id }) => id).join(' ')).toBe(expected);
});

test("tells a fix's own defects from the others of its release", () => {
  expect(companionsOf({ version: '8.15.0', provenance: { hasFixes: ['old'] } }, DEFECTS)).toEqual([
    { id: 'brought', fix: 'old', release: '8.16.0', isDirect: true },
    { id: 'beside', fix: 'old', release: '8.16.0', isDirect: false },
  ]);
});

test("puts a release's other defects behind the build's own, so that they are not named for those", () => {
  const ids = defectsOfBuild({ version: '8.15.0', provenance: { hasFixes: ['old'] } }, DEFECTS).map(({ id }) => id);
  expect(ids).toEqual(['old', 'brought', 'later', 'twice', 'beside']);
});
