import { topicOf } from '../../../model/case/case.ts';
import { globMatcher } from '../../../model/case/glob.ts';
import type { CaseSummary, Cell } from '../data.ts';
import { WORST_FIRST } from '../parts/marks.tsx';
import { type Build, defectsOf, emptyTally, outcomeAt, type Report, rulesOf, type Tally } from '../report.ts';

export const FILTERS = ['q', 'verdict', 'rule', 'defect', 'driver', 'library', 'change', 'differ'] as const;

/** An empty string does not filter. */
export type Filter = Record<(typeof FILTERS)[number], string>;

export const filterOf = (params: URLSearchParams): Filter =>
  Object.fromEntries(FILTERS.map((name) => [name, params.get(name) ?? ''])) as Filter;

/** A topic, a script or one case. */
export interface Row {
  path: string;
  name: string;
  /** Indexes of the matching cases at or under it. */
  cases: number[];
  children: Row[];
}

/** Whether a library's result for a case, by its index, is one that the filter asks for. */
export type Match = (build: Build, at: number) => boolean;

const PSEUDO_VERDICTS = new Map<string, (outcome: Cell, build: Build, id: string) => boolean>([
  ['gated', (_, build, id) => build.blameOf(id) !== undefined],
  ['advisory', ({ advised }) => advised.length > 0],
  ['unjudged', ({ unjudged }) => unjudged > 0],
  ['unchecked', ({ unchecked }) => unchecked > 0],
]);

/** A word with `*` or `?` is a glob over ids, as for --only. Any other may be in a case's id or description. */
function caseTest(word: string): (testCase: CaseSummary) => boolean {
  if (!/[*?]/.test(word)) return ({ id, about }) => `${id} ${about}`.toLowerCase().includes(word);
  const glob = globMatcher(word);
  return ({ id }) => glob(id.toLowerCase());
}

/** The defects and rules that a word names. A part of a name counts only where no case has the word. */
function namedBy(word: string, { defects, rules }: Report, isInCases: boolean): Set<string> {
  const fits = (name: string): boolean => (isInCases ? name.toLowerCase() === word : name.toLowerCase().includes(word));
  const named = [...defects.filter(({ id, cves }) => [id, ...cves].some(fits)), ...rules.filter(({ id }) => fits(id))];
  return new Set(named.map(({ id }) => id));
}

/** All parts of the filter must hold for one and the same result. `library` and `differ` choose rows, not results. */
export function matcherOf(report: Report, { q, verdict, rule, defect, driver, change }: Filter): Match {
  const words = q.toLowerCase().split(/\s+/).filter(Boolean);
  const searches = words.map((word) => {
    const inCase = report.cases.map(caseTest(word));
    return { inCase, named: namedBy(word, report, inCase.includes(true)) };
  });
  // A cell's link adds its own verdict to one such as `advisory`.
  const verdictTests = verdict
    .split(',')
    .map((each) => PSEUDO_VERDICTS.get(each) ?? ((outcome: Cell) => !each || outcome.verdict === each));
  return (build, at) => {
    const [testCase, outcome] = [report.cases[at], outcomeAt(report, build, at)];
    if (!testCase || (driver && testCase.driver !== driver)) return false;
    const shows = (named: Set<string>): boolean =>
      named.size > 0 &&
      outcome !== undefined &&
      [...defectsOf(outcome), ...rulesOf(outcome)].some((id) => named.has(id));
    if (!searches.every(({ inCase, named }) => inCase[at] || shows(named))) return false;
    if (!outcome) return !verdict && !rule && !defect && !change;
    if (rule && !rulesOf(outcome).includes(rule)) return false;
    if (defect && !defectsOf(outcome).includes(defect)) return false;
    if (change && build.noveltyOf(testCase.id)?.is !== change) return false;
    return verdictTests.every((holds) => holds(outcome, build, testCase.id));
  };
}

/** Libraries differ in what the filter asks for. One that has no result for a case does not differ from the others. */
function differ(report: Report, at: number, matches: Match): boolean {
  const seen = report.builds.flatMap((build) => {
    const outcome = outcomeAt(report, build, at);
    if (!outcome) return [];
    return matches(build, at) ? `${outcome.verdict} ${outcome.defects} ${outcome.failed}` : '';
  });
  return new Set(seen).size > 1;
}

export function matchingCases(report: Report, filter: Filter, matches = matcherOf(report, filter)): number[] {
  const asked = report.builds.filter(({ key }) => !filter.library || key === filter.library);
  return [...report.cases.keys()].filter(
    (at) => asked.some((build) => matches(build, at)) && (!filter.differ || differ(report, at, matches)),
  );
}

/** The defects and rules that a filter asks for, at whose findings a case then opens. */
export function soughtBy(report: Report, { q, defect, rule }: Filter): string[] {
  const named = q
    .toLowerCase()
    .split(/\s+/)
    .flatMap((word) => (word ? [...namedBy(word, report, true)] : []));
  return [defect, rule, ...named].filter(Boolean);
}

/** The index of the build to open on: the one that is asked for, or else the newest with the worst result that matches. */
export function mainColumn(report: Report, { library }: Filter, cases: number[], matches: Match): number {
  if (library) return report.builds.findIndex(({ key }) => key === library);
  const ranks = report.builds.map((build) => {
    const tally = tallyOf(
      report,
      build,
      cases.filter((at) => matches(build, at)),
    );
    const rank = WORST_FIRST.findIndex((verdict) => tally[verdict] > 0);
    return rank < 0 ? WORST_FIRST.length : rank;
  });
  return ranks.lastIndexOf(Math.min(...ranks));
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
