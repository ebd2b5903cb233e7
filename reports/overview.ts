// What the terminal and Markdown summaries say, apart from how they lay it out.

import type { Diff } from '../compare/diff.ts';
import { outcomeOf } from '../compare/gates.ts';
import { blameFinder, type Reason } from '../model/outcome.ts';
import { counted } from '../model/printable.ts';
import type { Library, Result, Results } from '../model/results.ts';
import { describeOutOfRange, groupBy, libraryLabels } from '../model/wording.ts';
import { decisive } from './failure.ts';

export interface LibraryResult {
  library: Library;
  result: Result;
  /** Why it makes the run exit 1, if it does. */
  blame?: Reason;
}

export interface DefectSighting {
  id: string;
  title: string;
  /** `8.8.0 to 8.12.1, 8.22.0`. */
  libraries: string;
  /** The cases that show it on any of them. */
  cases: number;
}

function findings({ libraries }: Results, verdict: Result['verdict']): LibraryResult[] {
  return libraries.flatMap((library) =>
    library.results.filter((result) => result.verdict === verdict).map((result) => ({ library, result })),
  );
}

/** What breaks a rule and fails the run, and each `fail` that the baseline says nothing of. */
function failuresToTell(results: Results, diff?: Diff): LibraryResult[] {
  const blameOf = blameFinder(outcomeOf(results, diff));
  return results.libraries.flatMap((library, index) => {
    const comparison = diff?.comparisons.find(({ after }) => after.index === index);
    const uncompared = new Set(comparison?.onlyAfter);
    return library.results.flatMap((result) => {
      const blame = result.violations && blameOf(index, result.id);
      const isNews = result.verdict === 'fail' && (!comparison || uncompared.has(result.id));
      return blame || isNews ? [{ library, result, blame }] : [];
    });
  });
}

/** Up to `most` items that show as many kinds as they can: the first of each kind, then the second, and so on. */
function sample<T>(kinds: T[][], most: number): T[] {
  const inTurn = Array.from({ length: most }, (_, turn) => kinds.flatMap((kind) => kind.slice(turn, turn + 1)));
  return inTurn.flat().slice(0, most);
}

/** The failures to print in full, and, where that is not all, how many there are of each kind. */
export function failureDigest(
  results: Results,
  diff?: Diff,
): { shown: LibraryResult[]; total: number; kinds: string[] } {
  const failures = failuresToTell(results, diff);
  if (failures.length <= 20) return { shown: failures, total: failures.length, kinds: [] };
  const byRule = [...groupBy(failures, ({ result }) => decisive(result)[0]?.rule ?? '')];
  byRule.sort(([, a], [, b]) => b.length - a.length);
  const groups = byRule.map(([, group]) => group);
  const kinds = byRule.map(([rule, group]) => `${rule}: ${counted(group.length, 'failure')}`);
  return { shown: sample(groups, 10), total: failures.length, kinds };
}

/** One example of each cause of an `error`, with how many share it. */
export function errorDigest(results: Results): { example: LibraryResult; count: number }[] {
  const byCause = groupBy(findings(results, 'error'), ({ result }) => result.reason ?? '');
  return [...byCause.values()].slice(0, 5).map((group) => ({ example: group[0], count: group.length }));
}

/** Releases that follow each other are written as a range. */
function nameLibraries(names: string[], releases: string[]): string {
  const runs: string[][] = [];
  for (const [index, name] of names.entries()) {
    const place = releases.indexOf(name);
    if (place < 1 || releases[place - 1] !== names[index - 1]) runs.push([]);
    runs.at(-1)?.push(name);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]} to ${run.at(-1)}` : run.join(', '))).join(', ');
}

export function defectSightings({ libraries, defects, releases }: Results): DefectSighting[] {
  const seen = new Map(defects.map(({ id }) => [id, { names: new Set<string>(), cases: new Set<string>() }]));
  const names = libraryLabels(libraries).map((label) => label.replace(/^libcurl (?=\d)/, ''));
  for (const [index, { results }] of libraries.entries()) {
    for (const result of results) {
      for (const id of result.defects ?? []) {
        seen.get(id)?.names.add(names[index] ?? '');
        seen.get(id)?.cases.add(result.id);
      }
    }
  }
  const measured = releases.filter((release) => release.measured).map(({ version }) => version);
  return defects.flatMap(({ id, title }) => {
    const sighting = seen.get(id);
    if (!sighting?.cases.size) return [];
    return [{ id, title, libraries: nameLibraries([...sighting.names], measured), cases: sighting.cases.size }];
  });
}

/** A sentence for each known defect that explains failures of a library that should not have it. */
export function strayDefects({ libraries, defects }: Results): string[] {
  const labels = libraryLabels(libraries);
  return libraries.flatMap(({ results }, index) => {
    const ids = results.flatMap(({ verdict, outOfRange = [] }) => (verdict === 'fail' ? outOfRange : []));
    return [...groupBy(ids, (id) => id)].map(
      ([id, { length }]) =>
        `${labels[index]}: ${counted(length, 'failure shows', 'failures show')} ${describeOutOfRange({ outOfRange: [id] }, defects)}`,
    );
  });
}

/** What the reader must know about single libraries, a sentence each. */
export function libraryRemarks({ libraries }: Results): string[] {
  const labels = libraryLabels(libraries);
  return libraries.flatMap(({ target, version, path, protocols, fixed, notes }, index) => {
    const remarks = [
      ...(target === version || target === path ? [] : [`loaded ${path}`]),
      ...notes,
      ...(protocols.length ? [] : ['built without WebSocket support, so every case is skipped']),
      ...(fixed.length ? [`fixed in this build: ${fixed.join(', ')}`] : []),
    ];
    return remarks.map((remark) => `${labels[index]}: ${remark}`);
  });
}
