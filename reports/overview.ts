// What the terminal and Markdown summaries say, apart from how they lay it out.

import type { Diff } from '../compare/diff.ts';
import { cveStates, type DefectState, describeState } from '../model/results/defect-state.ts';
import type { Result, Results } from '../model/results/results.ts';
import { counted } from '../model/text/printable.ts';
import { describeOutOfRange, groupBy, libraryLabels, someOf } from '../model/text/wording.ts';
import { causesOf, describeCause, groupRows, type LibraryResult } from './causes/causes.ts';
import { failureLines } from './failure.ts';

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

const MOST_CAUSES = { told: 10, named: 20 };

/** Each cause with its smallest case in full. Where there are too many, `rest` names further ones. */
export function failureDigest(results: Results, diff?: Diff): { blocks: string[][]; heading?: string; rest: string[] } {
  const causes = causesOf(results, diff);
  const [told, untold] = [causes.slice(0, MOST_CAUSES.told), causes.slice(MOST_CAUSES.told)];
  const total = causes.reduce((sum, { failures }) => sum + failures.length, 0);
  const blocks = told.map((cause) => {
    const [{ library, result, blame }] = cause.failures;
    return failureLines(results, library, result, blame, groupRows(cause));
  });
  const rest = untold
    .slice(0, MOST_CAUSES.named)
    .map((cause) => `${describeCause(cause)}, such as ${cause.failures[0].result.id}`);
  if (untold.length > rest.length) rest.push(`and ${counted(untold.length - rest.length, 'more group')}`);
  const heading = `${counted(total, 'failure')} in ${counted(causes.length, 'group')} by cause. The smallest case of each group is shown here, and the reports have all of them.`;
  return { blocks, rest, ...(total > told.length && { heading }) };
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

export interface CveRow {
  cve: string;
  /** The id of its defect, where the suite has one. */
  defect?: string;
  state: DefectState['state'];
  text: string;
  /** Each library that is in this state. */
  libraries: string;
}

/** For each CVE, a row for each state that some library is in. */
export function cveRows({ libraries }: Results): CveRow[] {
  const labels = libraryLabels(libraries).map((label) => label.replace(/^libcurl (?=\d)/, ''));
  const all = libraries.flatMap((library, index) =>
    cveStates(library).map((each) => ({ ...each, label: labels[index] })),
  );
  return [...groupBy(all, ({ cve }) => cve).values()].flatMap((ofCve) =>
    [...groupBy(ofCve, describeState)].map(([text, alike]) => {
      const [{ cve, id, state }] = alike;
      return {
        cve,
        ...(id !== cve && { defect: id }),
        state,
        text,
        libraries: alike.map(({ label }) => label).join(', '),
      };
    }),
  );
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
  return libraries.flatMap(({ target, version, path, protocols, fixed, notes, defectStates = [] }, index) => {
    const remarks = [
      ...(target === version || target === path ? [] : [`loaded ${path}`]),
      ...notes,
      ...(protocols.length ? [] : ['built without WebSocket support, so every case is skipped']),
      ...(fixed.length ? [`fixed in this build: ${fixed.join(', ')}`] : []),
      ...defectStates.flatMap(({ id, remainsIn }) =>
        remainsIn
          ? `partly fixed: ${id} is gone from its witness case, and still shows in ${someOf(remainsIn, 5)}`
          : [],
      ),
    ];
    return remarks.map((remark) => `${labels[index]}: ${remark}`);
  });
}
