// The catalogue on every measured release, run once and then looked at from each side.
import { beforeAll, describe, expect, it } from 'vitest';
import { run } from '../api/run.ts';
import { MEASURED_RELEASES } from '../api/targets.ts';
import { RELEASES } from '../fixtures/releases.ts';
import { DEFECTS } from '../judge/defects/index.ts';
import { testedRules } from '../judge/judge.ts';
import { RULES } from '../judge/rules.ts';
import { skipReason } from '../judge/skip.ts';
import { affects } from '../model/results/defect.ts';
import { failureLines } from '../reports/failure.ts';
import { adviceComplaints } from '../testing/advice-check.ts';
import { sampleResults } from '../testing/sample-results.ts';
import { undetectedCorruptions } from '../testing/traces.ts';
import { catalogue } from './catalogue.ts';

const cases = catalogue();
const libraries = new Map();
const caseOf = new Map(cases.map((testCase) => [testCase.id, testCase]));
const resultOf = (version, id) => libraries.get(version).byId.get(id);

/** The releases whose excused traces are corrupted below, which takes many. */
const CORRUPTED = ['8.8.0', '8.14.0', '8.21.0', '8.23.0'];

/** The newest release gets every case. The others get the witnesses and, by turns, a part of the rest. */
function casesFor(version) {
  const parts = version === MEASURED_RELEASES.at(-1) ? 1 : CORRUPTED.includes(version) ? 3 : 23;
  const named = new Set(DEFECTS.flatMap(({ witness, workaround }) => [witness, workaround?.provedBy]));
  return cases.filter(({ id }, i) => named.has(id) || i % parts === MEASURED_RELEASES.indexOf(version) % parts);
}

beforeAll(async () => {
  for (const version of MEASURED_RELEASES) {
    const [library] = (await run({ targets: [version], cases: casesFor(version), jobs: 1 })).libraries;
    libraries.set(version, { ...library, byId: new Map(library.results.map((result) => [result.id, result])) });
  }
});

function complaints(version, testCase) {
  const result = resultOf(version, testCase.id);
  const skips = skipReason(testCase, { version, protocols: ['ws', 'wss'] });
  const expected = skips ? ['skip'] : ['pass', 'known', 'unpromised'];
  return expected.includes(result.verdict)
    ? []
    : failureLines({ cases, rules: RULES, defects: DEFECTS }, libraries.get(version), result);
}

it.each(MEASURED_RELEASES)('libcurl %s is what it says, and breaks no rule beyond its known defects', (version) => {
  expect(libraries.get(version).version).toBe(version);
  expect(casesFor(version).flatMap((testCase) => complaints(version, testCase))).toEqual([]);
});

// No measured release has the others. judge/defects/index.test.ts judges their recorded traces.
const measuredDefects = DEFECTS.filter((defect) => MEASURED_RELEASES.some((version) => affects(defect, version)));

describe.each(measuredDefects)('the defect $id', (defect) => {
  const affected = MEASURED_RELEASES.filter((version) => affects(defect, version));
  const shows = (result) => result.defects?.includes(defect.id) ?? false;

  // Outside its ranges a defect predicts nothing, so there it would be a fail in the test above.
  it('shows in its witness throughout its ranges, and nowhere else', () => {
    expect(MEASURED_RELEASES.filter((version) => shows(resultOf(version, defect.witness)))).toEqual(affected);
  });

  it('shows only under the drivers that it names', () => {
    const showing = affected.flatMap((version) => libraries.get(version).results.filter(shows));
    const drivers = showing.map(({ id }) => caseOf.get(id).client.driver);
    const named = [...defect.drivers, ...(defect.alsoUnder?.drivers ?? [])];
    expect(named).toEqual(expect.arrayContaining([...new Set(drivers)]));
  });

  if (defect.workaround) {
    it('is avoided by its workaround, in the topic of its witness', () => {
      const { provedBy } = defect.workaround;
      const ran = affected.map((version) => resultOf(version, provedBy)).filter(({ verdict }) => verdict !== 'skip');
      expect(provedBy.split('/', 1)).toEqual(defect.witness.split('/', 1));
      expect(ran.length).toBeGreaterThan(0);
      expect(ran.filter(shows)).toEqual([]);
    });
  }
});

it("bears out the page's advice, for every set of ticks", async () => {
  const results = sampleResults([...libraries.values()], { cases, defects: DEFECTS, releases: RELEASES });
  expect(await adviceComplaints(results)).toEqual([]);
});

it('puts every rule to the test in some case', () => {
  const { results, version } = libraries.get(MEASURED_RELEASES.at(-1));
  const tested = new Set(cases.flatMap((testCase, i) => [...testedRules(testCase, results[i].trace, version)]));
  expect(RULES.map(({ id }) => id).filter((id) => !tested.has(id))).toEqual([]);
});

it.each(CORRUPTED)('fails each corruption of a known or unpromised trace of %s', (version) => {
  const excused = libraries
    .get(version)
    .results.filter(
      ({ verdict, trace, unjudged }) =>
        ['known', 'unpromised'].includes(verdict) && !unjudged && trace.transfers[0].events.length < 40,
    );
  expect(excused.length).toBeGreaterThan(100);
  expect(excused.flatMap(({ id, trace }) => undetectedCorruptions(caseOf.get(id), trace, version))).toEqual([]);
});
