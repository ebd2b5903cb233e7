import { describe, expect, test } from 'vitest';
import { DEFECTS } from '../judge/defects/index.ts';
import { cveStates, stateOf } from '../model/results/defect-state.ts';
import { catalogue } from '../suites/catalogue.ts';
import {
  errored,
  failed,
  known,
  passed,
  sampleCase,
  sampleLibrary,
  skipped,
  violation,
} from '../testing/sample-results.ts';
import { withLibraryFindings } from './findings.ts';

const cases = catalogue();
const findings = (results, more = {}, defects = DEFECTS) =>
  withLibraryFindings(sampleLibrary(results, more), { cases, defects });
const breaking = (id, rule) => failed(id, violation({ rule }));

describe('the state of a defect', () => {
  const [ID, WITNESS] = ['empty-frames-dropped', 'empty/text/callback'];
  const beside = (result) => [passed(WITNESS), result];
  const accepted = {
    ...known('empty/text/multi', 'accepted-1'),
    violations: [violation({ rule: 'frames-arrive', defect: 'accepted-1' })],
  };

  test.each([
    ['absent', 'its witness passes', [passed(WITNESS)]],
    ['present', 'another case shows it', beside(known('empty/text/multi', ID))],
    ['present', 'it explains a failure', beside({ ...failed('empty/text/multi'), outOfRange: [ID] })],
    ['untested', 'only other cases ran', [passed('empty/text/recv')]],
    ['untested', 'its witness is skipped', [skipped(WITNESS)]],
    ['untested', 'its witness could not be run', [errored(WITNESS)]],
    ['unclear', 'its witness fails', [failed(WITNESS)]],
    ['unclear', 'its witness is partly unjudged', [{ ...known(WITNESS, 'other'), unjudged: 1 }]],
    ['unclear', 'its rule is broken under its traffic', beside(breaking('empty/text/multi', 'frames-arrive'))],
    ['unclear', 'such a failure is accepted', beside(accepted)],
    ['absent', 'its rule is broken under other traffic', beside(breaking('single/text/multi', 'frames-arrive'))],
    ['absent', 'another rule is broken', beside(breaking('empty/text/multi', 'age-is-zero'))],
  ])('is %s where %s', (state, _, results) => {
    const library = findings(results);
    expect([stateOf(library, ID).state, library.fixed]).toEqual([state, state === 'absent' ? [ID] : []]);
  });

  test('is no fix in a version that never had it', () => {
    const library = findings([passed(WITNESS)], { version: '8.16.0' });
    expect([stateOf(library, ID).state, library.fixed]).toEqual(['absent', []]);
  });

  test('is unclear where a refusal that it lacked now refuses too much', () => {
    const results = [passed('upgrades/wrong-accept/callback'), breaking('single/text/multi', 'good-upgrade-succeeds')];
    expect(stateOf(findings(results), 'wrong-accept-ignored')).toMatchObject({
      state: 'unclear',
      failing: ['single/text/multi'],
    });
  });

  test("is untested where a case of the user's has taken the witness's id", () => {
    const library = sampleLibrary([passed(WITNESS)], { rerunWith: ['--cases', 'mine.yaml'] });
    const stateWith = (some) => stateOf(withLibraryFindings(library, { cases: some, defects: DEFECTS }), ID).state;
    expect([[sampleCase(WITNESS)], cases].map(stateWith)).toEqual(['untested', 'absent']);
  });

  test('of the shared mask follows from any case that saw enough masks', () => {
    const stateWith = (tested) =>
      stateOf(findings([passed('pings/ten/recv')], { tested }), 'one-mask-per-connection').state;
    expect([['mask-is-fresh'], ['ping-is-answered']].map(stateWith)).toEqual(['absent', 'untested']);
  });
});

test('each CVE has a state, also where the suite of the run did not know it', () => {
  const results = [passed('sending/odd-lengths/recv')];
  const statesWith = (defects) => cveStates(findings(results, {}, defects)).map(({ cve, state }) => `${cve} ${state}`);
  const expected = [
    'CVE-2025-5399 untested',
    'CVE-2025-10148 absent',
    'CVE-2026-11586 untested',
    'CVE-2026-107928 outside',
  ];
  expect(statesWith(DEFECTS)).toEqual(expected);
  expect(statesWith([])).toEqual(expected.with(1, 'CVE-2025-10148 untested'));
});

test('only the cases that ran have exercised anything', () => {
  const { exercised } = findings([
    passed('pings/ten/recv'),
    skipped('empty/text/recv'),
    passed('empty/text/callback', { verdict: 'error' }),
  ]);
  expect(exercised).toEqual({ recv: ['pings'] });
});
