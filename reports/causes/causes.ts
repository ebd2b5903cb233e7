// The failures of a run, grouped by what causes them.
import type { Diff } from '../../compare/diff.ts';
import { outcomeOf } from '../../compare/gates.ts';
import { blameFinder, type Reason } from '../../model/results/outcome.ts';
import { caseOf, type Library, type Result, type Results, type Violation } from '../../model/results/results.ts';
import { counted } from '../../model/text/printable.ts';
import { groupBy, libraryLabel, someOf } from '../../model/text/wording.ts';
import { decisive } from '../failure.ts';
import { describeInCommon } from './in-common.ts';
import { smallestFirst } from './smallest.ts';

export interface LibraryResult {
  library: Library;
  result: Result;
  /** Why it makes the run exit 1, if it does. */
  blame?: Reason;
}

export interface Cause {
  /** A known defect, a death, or the rule and field that go wrong first. */
  name: string;
  /** The smallest case first. */
  failures: [LibraryResult, ...LibraryResult[]];
  /** What its cases have in common, where there are several. */
  inCommon(): string | undefined;
}

/** What breaks a rule and fails the run. */
function failuresToTell(results: Results, diff?: Diff): LibraryResult[] {
  const blameOf = blameFinder(outcomeOf(results, diff));
  return results.libraries.flatMap((library, index) =>
    library.results.flatMap((result) => {
      const blame = (result.verdict === 'fail' || result.violations) && blameOf(index, result.id);
      return blame ? [{ library, result, blame }] : [];
    }),
  );
}

/** Later violations mostly follow from the first. */
const firstOf = (result: Result): Violation | undefined => decisive(result)[0];

function symptomOf(result: Result): string {
  const death = result.trace?.death;
  return death ? `${death.kind}: ${death.detail}` : `${firstOf(result)?.rule} (${firstOf(result)?.field})`;
}

/** The names by which a failure can go. `novel` are the symptoms that, in some case, no known defect explains. */
function namesOf({ result, blame }: LibraryResult, novel: Set<string>): string[] {
  const { verdict, defects = [], outOfRange = [] } = result;
  if (verdict !== 'fail' && defects.length > 0) {
    const gated = defects.filter((id) => blame?.gate?.includes(id));
    return gated.length > 0 ? gated : defects;
  }
  // A new mistake can look like an old defect in some of its cases, and is still one mistake.
  return novel.has(symptomOf(result)) || outOfRange.length === 0 ? [symptomOf(result)] : outOfRange;
}

function inCommon(results: Results, failures: LibraryResult[]): string | undefined {
  if (new Set(failures.map(({ result }) => result.id)).size < 2) return undefined;
  const failing = failures.flatMap(({ result }) => {
    const testCase = caseOf(results, result.id);
    return testCase ? { testCase, frame: firstOf(result)?.frame } : [];
  });
  const libraries = [...new Set(failures.map(({ library }) => library))];
  const ran = new Set(libraries.flatMap((library) => library.results.flatMap(({ id, trace }) => (trace ? id : []))));
  return describeInCommon(
    failing,
    results.cases.filter(({ id }) => ran.has(id)),
  );
}

/** The commonest cause first. */
export function causesOf(results: Results, diff?: Diff): Cause[] {
  const failures = failuresToTell(results, diff);
  const novel = new Set(
    failures.flatMap(({ result }) => (result.verdict === 'fail' && !result.outOfRange ? symptomOf(result) : [])),
  );
  // A failure with several defects goes with the rarest, so that each of them leads a group if it can.
  const counts = groupBy(
    failures.flatMap((failure) => namesOf(failure, novel)),
    (name) => name,
  );
  const byRarity = (a: string, b: string): number => (counts.get(a)?.length ?? 0) - (counts.get(b)?.length ?? 0);
  const groups = groupBy(
    smallestFirst(failures, ({ result }) => caseOf(results, result.id)),
    (failure) => namesOf(failure, novel).toSorted(byRarity)[0] ?? '',
  );
  return [...groups]
    .map(([name, group]): Cause => ({ name, failures: group, inCommon: () => inCommon(results, group) }))
    .sort((a, b) => b.failures.length - a.failures.length);
}

/** `type (flags): 145 failures`. */
export const describeCause = ({ name, failures }: Cause): string => `${name}: ${counted(failures.length, 'failure')}`;

/** The rows that tell the rest of a group, below its smallest case. */
export function groupRows(cause: Cause): [string, string][] {
  const [first, ...others] = cause.failures;
  if (others.length === 0) return [];
  const ids = [...new Set(others.map(({ result }) => result.id))].filter((id) => id !== first.result.id);
  const libraries = [...new Set(cause.failures.map(({ library }) => library))].map(libraryLabel);
  const rows: [string, string | undefined][] = [
    ['group', `${describeCause(cause)}${libraries.length > 1 ? `, on ${someOf(libraries, 4)}` : ''}`],
    ['in common', cause.inCommon()],
    ['likewise', someOf(ids, 3)],
  ];
  return rows.flatMap(([name, text]): [string, string][] => (text ? [[name, text]] : []));
}
