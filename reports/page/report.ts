import { defectsNamed } from '../../model/results/defect.ts';
import { cveStates } from '../../model/results/defect-state.ts';
import { blameFinder, type Reason } from '../../model/results/outcome.ts';
import { compareReleases } from '../../model/results/release.ts';
import { VERDICTS, type Verdict } from '../../model/results/results.ts';
import type { Cell, LibrarySummary, Summary } from './data.ts';
import { type Novelty, noveltyFinder } from './novelty.ts';

export type Tally = Record<Verdict, number>;

/** A library of this run, with its results counted. */
export interface Build extends LibrarySummary {
  /** Its place in the summary. */
  index: number;
  /** Unique in the report, and what a URL calls it. */
  key: string;
  /** What tells it from the plain release of its version. Empty for that release itself. */
  label: string;
  /** Its version and its label. */
  name: string;
  tally: Tally;
  /** How many cases ran, and so were judged. */
  judged: number;
  /** How many cases have each outcome. */
  counts: Map<Cell, number>;
  /** Why a case makes the run exit 1, if it does. */
  blameOf(caseId: string): Reason | undefined;
  /** Undefined in a report with no baseline. */
  noveltyOf(caseId: string): Novelty | undefined;
}

export interface Report extends Omit<Summary, 'libraries'> {
  /** Oldest first. */
  libraries: Build[];
  /** Those that have WebSocket support: the columns of every table. */
  builds: Build[];
}

export function emptyTally(): Tally {
  return Object.fromEntries(VERDICTS.map((verdict) => [verdict, 0])) as Tally;
}

export function countCases(build: Pick<Build, 'counts'>, matches: (outcome: Cell) => boolean): number {
  let sum = 0;
  for (const [outcome, count] of build.counts) if (matches(outcome)) sum += count;
  return sum;
}

export function rulesOf({ failed, predicted, advised }: Cell): string[] {
  return [...failed, ...predicted.map(([rule]) => rule), ...advised];
}

/** The defects that a result shows, in their ranges or outside them. */
export function defectsOf({ defects, outOfRange }: Cell): string[] {
  return [...defects, ...outOfRange];
}

/** The CVEs that no defect of the report stands for. */
export function loneCves({ libraries, defects }: Report): string[] {
  const all = libraries.flatMap(cveStates).filter(({ cve }) => defectsNamed(cve, defects).length === 0);
  return [...new Set(all.map(({ cve }) => cve))];
}

/** The id under which the builds have a state for this defect or CVE, which may be written in any letter case. */
export function idOfNamed({ libraries, defects }: Report, name: string): string | undefined {
  const exact = defects.find(({ id }) => id === name) ?? defectsNamed(name, defects)[0];
  return (exact ?? libraries.flatMap(cveStates).find(({ cve }) => cve.toLowerCase() === name.toLowerCase()))?.id;
}

export function total(report: Report, verdict: Verdict): number {
  return report.builds.reduce((sum, { tally }) => sum + tally[verdict], 0);
}

export function outcomeAt(report: Report, build: Build, caseIndex: number): Cell | undefined {
  return report.outcomes[build.outcomes[caseIndex] ?? -1];
}

/** Names that repeat get a number from their second use on. */
function numbered(names: string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let unique = name;
    for (let n = 2; taken.has(unique); n++) unique = `${name} #${n}`;
    taken.add(unique);
    return unique;
  });
}

/** Of a path, the last part that says more than `lib/libcurl.so.4` does, unless that is only the version. */
function shortTarget(target: string, version: string): string {
  const parts = target.split('/').filter(Boolean);
  const telling = parts.findLast((part) => !/^(libcurl\.so.*|\.?lib(s|64)?|usr|.*-linux-gnu|\.+)$/.test(part));
  return telling === version ? 'local build' : (telling ?? parts.at(-1) ?? target);
}

export function reportOf(summary: Summary): Report {
  const keys = numbered(summary.libraries.map(({ target }) => target));
  const names = numbered(
    summary.libraries.map(({ target, version }) =>
      target === version ? version : `${version} ${shortTarget(target, version)}`,
    ),
  );
  const blameOf = blameFinder(summary.outcome);
  const libraries = summary.libraries.map((library, index): Build => {
    const counts = new Map<Cell, number>();
    const tally = emptyTally();
    for (const at of library.outcomes) {
      const outcome = summary.outcomes[at];
      if (!outcome) continue;
      counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
      tally[outcome.verdict]++;
    }
    const name = names[index] ?? library.version;
    const label = name.slice(library.version.length + 1);
    const judged = tally.pass + tally.fail + tally.known + tally.unpromised;
    return {
      ...library,
      index,
      key: keys[index] ?? library.target,
      label,
      name,
      tally,
      judged,
      counts,
      blameOf: (id) => blameOf(index, id),
      noveltyOf: noveltyFinder(summary.diff, index),
    };
  });
  libraries.sort((a, b) => compareReleases(a.version, b.version));
  return { ...summary, libraries, builds: libraries.filter(({ protocols }) => protocols.length > 0) };
}
