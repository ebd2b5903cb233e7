// Holds the page's advice, for every set of ticks, to what the results measured.
import { type Defect, USES, type Use, withImplied } from '../model/defect.ts';
import type { Driver } from '../model/drivers.ts';
import { releaseNumbers } from '../model/release.ts';
import { caseOf, type Library, type Results } from '../model/results.ts';
import { type Advice, advise, guardOf, standingOf, type Touching, touching } from '../reports/page/overview/advice.ts';
import { type Column, columnsOf } from '../reports/page/overview/columns.ts';
import { choicesOf, isHarmless } from '../reports/page/overview/needs.ts';
import { pack } from '../reports/page/pack.ts';
import { reportOf } from '../reports/page/report.ts';
import { unpack } from '../reports/page/unpack.ts';
import { TRAFFIC, trafficOf } from './traffic.ts';

/** More ticks never take a defect away, so it is enough that each case's own ticks bring every defect that it shows. */
function missedDefects(results: Results, listed: Column[]): string[] {
  return results.libraries.flatMap((library) => {
    const column = listed.find(({ version }) => version === library.version);
    return library.results.flatMap(({ id, defects }) => {
      const testCase = caseOf(results, id);
      if (!defects || !testCase || !column) return [];
      const needs = { uses: trafficOf(testCase), drivers: [testCase.client.driver] };
      const told = standingOf(column, touching(results.defects, needs)).defects.map((defect) => defect.id);
      const missed = defects.filter((defect) => !told.includes(defect));
      return missed.map((defect) => `${id} shows ${defect}, and its ticks (${needs.uses}) do not`);
    });
  });
}

function* subsetsOf<T>([first, ...rest]: T[]): Generator<T[]> {
  if (first === undefined) return yield [];
  for (const subset of subsetsOf(rest)) yield* [subset, [first, ...subset]];
}

/** Advice follows from the defects that touch the reader. Gives each list of them that some ticks bring, once. */
function everyDeciding(defects: Defect[], uses: Use[], drivers: Driver[]): [ticks: string, deciding: Touching[]][] {
  const keyOf = (some: Touching[]): string => some.map(({ id, onlyWith }) => `${id} ${onlyWith}`).join();
  // Ticks of one group that bring the same defects as others do so beside any ticks of the other group.
  const distinct = <T>(all: T[], bring: (some: T[]) => Touching[]): T[][] => {
    const kept = new Map<string, T[]>();
    for (const some of subsetsOf(all)) kept.set(keyOf(bring(some)), some);
    return [...kept.values()];
  };
  const driverSets = distinct(drivers, (some) => touching(defects, { uses, drivers: some }));
  const useSets = distinct(uses, (some) => touching(defects, { uses: some, drivers: [] }));
  const found = new Map<string, [string, Touching[]]>();
  for (const ticked of useSets) {
    for (const driven of driverSets) {
      const deciding = touching(defects, { uses: ticked, drivers: driven });
      found.set(keyOf(deciding), [`with ${[...ticked, ...driven]}`, deciding]);
    }
  }
  return [...found.values()];
}

/** The guard's C is also JavaScript. */
function guardSays(guard: string): (version: string) => boolean {
  const test = new Function('v', `return Boolean(${guard.split(/^int \w+ =/m)[1]?.replace(/;$/, '')})`);
  return (version) => test((releaseNumbers(version) ?? []).reduce((sum, part) => sum * 256 + part, 0));
}

function falsehoods(advice: Advice, shows: Map<Library, Set<string>>): string[] {
  const { deciding, spans, left } = advice;
  const guard = guardOf(advice);
  const [isGuarded, isAllClear] = [guardSays(guard), guard.includes('int affected')];
  const advised = new Set(spans.flat().map(({ version }) => version));
  return [...shows].flatMap(([{ version }, shown]) => {
    const met = deciding.filter(({ id, onlyWith = id }) => shown.has(id) && shown.has(onlyWith));
    const hidden = met.filter((defect) => !left.includes(defect)).map(({ id }) => id);
    return [
      advised.has(version) && hidden.length > 0 && `${version} is advised, and shows ${hidden}`,
      !advised.has(version) && met.length === 0 && `${version} is not advised, and shows nothing`,
      isGuarded(version) === advised.has(version) && `the guard and the answer disagree on ${version}`,
      isAllClear &&
        met.length > 0 &&
        !isGuarded(version) &&
        `"affected" is false on ${version}, which shows ${met[0]?.id}`,
    ].filter((complaint) => complaint !== false);
  });
}

/** `listed` are columns that know the defect list alone, as in the report of a run that lacks those releases. */
function falseWorkarounds({ libraries, defects }: Results, listed: Column[]): string[] {
  return libraries.flatMap(({ version, results }) => {
    const column = listed.find((each) => each.version === version);
    return defects.flatMap(({ id, workaround }) => {
      const proof = results.find((result) => result.id === workaround?.provedBy);
      if (!proof || !column?.has.has(id)) return [];
      const works = proof.verdict !== 'skip' && proof.verdict !== 'fail' && !proof.defects?.includes(id);
      return works === column.remedied.has(id)
        ? []
        : `the workaround for ${id} ${works ? 'is withheld' : 'does not work'} on ${version}`;
    });
  });
}

/** What the page would say that these results contradict. They must hold plain releases, and every witness. */
export async function adviceComplaints(results: Results): Promise<string[]> {
  const reportFor = async (some: Results) => reportOf((await unpack(pack(some))).summary);
  // With no library the page goes by the defect list, which is what a reader of any smaller run gets.
  const report = await reportFor({ ...results, libraries: [] });
  const columns = columnsOf(report);
  const choices = choicesOf(report);
  const uses = [...choices.use.keys()].filter((use) => !isHarmless(use, results.defects));
  const shows = new Map(
    results.libraries.map((library) => [library, new Set(library.results.flatMap(({ defects = [] }) => defects))]),
  );
  const complaints = [
    ...Object.keys(USES).flatMap((use) => (use in TRAFFIC ? [] : `testing/traffic.ts has no line for ${use}`)),
    ...new Set(missedDefects(results, columns)),
    ...falseWorkarounds(results, columns),
  ];
  const met = new Set(withImplied(results.cases.flatMap(trafficOf)));
  for (const use of choices.use.keys()) {
    if (!uses.includes(use) && !met.has(use)) complaints.push(`${use} is called safe, and no case has it`);
  }
  for (const [ticks, deciding] of everyDeciding(results.defects, uses, [...choices.driver.keys()])) {
    complaints.push(...falsehoods(advise(deciding, columns), shows).map((each) => `${ticks}: ${each}`));
    if (complaints.length > 50) break;
  }
  return complaints;
}
