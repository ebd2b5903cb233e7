// Holds the page's advice to what the results measured.
//
// There are too many sets of ticks to try, but the advice is true for all of them if its three premises are: the ticks
// of each case bring every defect that it shows, each release has just the defects that the page gives it, and so for
// the workarounds. Those are checked in full. The reasoning from them is tried on the sets of `someDeciding`.

import type { Case } from '../model/case/case.ts';
import type { Driver } from '../model/case/drivers.ts';
import { TRAFFIC, trafficOf } from '../model/obligations/traffic.ts';
import { type Defect, USES, type Use, withImplied } from '../model/results/defect.ts';
import { releaseNumbers } from '../model/results/release.ts';
import type { Library, Results } from '../model/results/results.ts';
import {
  type Advice,
  advise,
  guardOf,
  releaseStatusOf,
  type Touching,
  touching,
} from '../reports/page/overview/advice.ts';
import { type Column, columnsOf } from '../reports/page/overview/columns.ts';
import { choicesOf, isHarmless } from '../reports/page/overview/needs.ts';
import { pack } from '../reports/page/pack.ts';
import { reportOf } from '../reports/page/report.ts';
import { unpack } from '../reports/page/unpack.ts';

/** More ticks never take a defect away, so it is enough that each case's own ticks bring every defect that it shows. */
function missedDefects(results: Results, listed: Column[]): string[] {
  const cases = new Map(results.cases.map((testCase) => [testCase.id, testCase]));
  const brought = new Map<Case, { uses: Use[]; deciding: Touching[] }>();
  function ticksOf(testCase: Case): { uses: Use[]; deciding: Touching[] } {
    const known = brought.get(testCase);
    if (known) return known;
    const uses = trafficOf(testCase);
    const ticks = { uses, deciding: touching(results.defects, { uses, drivers: [testCase.client.driver] }) };
    brought.set(testCase, ticks);
    return ticks;
  }
  return results.libraries.flatMap((library) => {
    const column = listed.find(({ version }) => version === library.version);
    return library.results.flatMap(({ id, defects }) => {
      const testCase = cases.get(id);
      if (!defects || !testCase || !column) return [];
      const { uses, deciding } = ticksOf(testCase);
      const told = releaseStatusOf(column, deciding).defects.map((defect) => defect.id);
      const missed = defects.filter((defect) => !told.includes(defect));
      return missed.map((defect) => `${id} shows ${defect}, and its ticks (${uses}) do not`);
    });
  });
}

function falseColumns(shows: Map<Library, Set<string>>, listed: Column[]): string[] {
  return [...shows].flatMap(([{ version }, shown]) => {
    const has = listed.find((column) => column.version === version)?.has ?? new Set<string>();
    return [
      ...[...shown].filter((id) => !has.has(id)).map((id) => `${version} shows ${id}, and is not said to have it`),
      ...[...has].filter((id) => !shown.has(id)).map((id) => `${version} is said to have ${id}, and does not show it`),
    ];
  });
}

/** No tick, each pair, those of each defect, all, and all but one; under no driver and each. Each list of defects once. */
function someDeciding(defects: Defect[], uses: Use[], drivers: Driver[]): [ticks: string, deciding: Touching[]][] {
  const useSets = [
    [],
    uses,
    ...uses.flatMap((use, at) => [uses.toSpliced(at, 1), ...uses.slice(at).map((other) => [...new Set([use, other])])]),
    ...defects.map((defect) => defect.uses),
  ];
  const found = new Map<string, [string, Touching[]]>();
  for (const ticked of useSets) {
    for (const driven of [[], ...drivers.map((driver) => [driver])]) {
      const deciding = touching(defects, { uses: ticked, drivers: driven });
      const key = deciding.map(({ id, onlyWith }) => `${id} ${onlyWith}`).join();
      if (!found.has(key)) found.set(key, [`with ${[...ticked, ...driven]}`, deciding]);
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
    ...Object.keys(USES).flatMap((use) =>
      use in TRAFFIC ? [] : `model/obligations/traffic.ts has no line for ${use}`,
    ),
    ...new Set(missedDefects(results, columns)),
    ...falseColumns(shows, columns),
    ...falseWorkarounds(results, columns),
  ];
  const met = new Set(withImplied(results.cases.flatMap(trafficOf)));
  for (const use of choices.use.keys()) {
    if (!uses.includes(use) && !met.has(use)) complaints.push(`${use} is called safe, and no case has it`);
  }
  for (const [ticks, deciding] of someDeciding(results.defects, uses, [...choices.driver.keys()])) {
    complaints.push(...falsehoods(advise(deciding, columns), shows).map((each) => `${ticks}: ${each}`));
    if (complaints.length > 50) break;
  }
  return complaints;
}
