import { topicOf } from '../../../model/case.ts';
import { globMatcher } from '../../../model/glob.ts';
import type { CaseSummary, Cell } from '../data.ts';
import { type Build, emptyTally, outcomeAt, type Report, rulesOf, type Tally } from '../report.ts';

export const FILTERS = ['q', 'verdict', 'rule', 'defect', 'driver', 'library', 'differ'] as const;

/** An empty string does not filter. */
export type Filter = Record<(typeof FILTERS)[number], string>;

/** A topic, a script or one case. */
export interface Row {
  path: string;
  name: string;
  /** Indexes of the matching cases at or under it. */
  cases: number[];
  children: Row[];
}

/** Verdict, rule and defect must hold for the same result. */
export function outcomeMatches(outcome: Cell | undefined, { verdict, rule, defect }: Filter): boolean {
  if (!outcome) return !verdict && !rule && !defect;
  if (rule && !rulesOf(outcome).includes(rule)) return false;
  if (defect && !outcome.defects.includes(defect) && !outcome.outOfRange.includes(defect)) return false;
  if (verdict === 'advisory') return outcome.advised.length > 0;
  if (verdict === 'unjudged') return outcome.unjudged > 0;
  if (verdict === 'unchecked') return outcome.unchecked > 0;
  return !verdict || outcome.verdict === verdict;
}

/** A library that has no result for a case does not differ from those that have. */
function differ(outcomes: (Cell | undefined)[]): boolean {
  const present = [...new Set(outcomes)].filter((outcome) => outcome !== undefined);
  return new Set(present.map(({ verdict, defects, failed }) => JSON.stringify([verdict, defects, failed]))).size > 1;
}

/** Each word must be in the case's id or description. One with a star is a glob over ids, as for --only. */
function searchFor(query: string): (testCase: CaseSummary) => boolean {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const tests = words.map((word): ((testCase: CaseSummary) => boolean) => {
    if (!word.includes('*')) return ({ id, about }) => `${id} ${about}`.toLowerCase().includes(word);
    const glob = globMatcher(word);
    return ({ id }) => glob(id.toLowerCase());
  });
  return (testCase) => tests.every((test) => test(testCase));
}

export function matchingCases(report: Report, filter: Filter): number[] {
  const found = searchFor(filter.q);
  const asked = report.builds.filter(({ key }) => !filter.library || key === filter.library);
  return report.cases.flatMap((testCase, at) => {
    const matches =
      (!filter.driver || testCase.driver === filter.driver) &&
      found(testCase) &&
      asked.some((build) => outcomeMatches(outcomeAt(report, build, at), filter)) &&
      (!filter.differ || differ(report.builds.map((build) => outcomeAt(report, build, at))));
    return matches ? [at] : [];
  });
}

/** Topics, their scripts, and their cases. An id of fewer than three parts has fewer levels. */
export function treeOf(report: Report, cases: number[]): Row[] {
  const root: Row = { path: '', name: '', cases: [], children: [] };
  const rows = new Map<string, Row>();
  for (const at of cases) {
    const id = report.cases[at]?.id ?? '';
    const folders = id.includes('/') ? [`${topicOf(id)}/`, id.slice(0, id.lastIndexOf('/') + 1)] : [];
    let parent = root;
    for (const path of new Set(folders)) {
      const row = rows.get(path) ?? { path, name: path.slice(parent.path.length, -1), cases: [], children: [] };
      if (!rows.has(path)) parent.children.push(row);
      rows.set(path, row);
      row.cases.push(at);
      parent = row;
    }
    parent.children.push({ path: id, name: id.slice(parent.path.length) || id, cases: [at], children: [] });
  }
  return root.children;
}

export function tallyOf(report: Report, build: Build, cases: number[]): Tally {
  const tally = emptyTally();
  for (const at of cases) {
    const outcome = outcomeAt(report, build, at);
    if (outcome) tally[outcome.verdict]++;
  }
  return tally;
}
