// The results as a test runner's reader sees them. JUnit and TAP are red exactly where the outcome is.
import type { Diff } from '../../compare/diff.ts';
import { blameFinder, type Outcome, type Reason } from '../../model/results/outcome.ts';
import type { Result, Results } from '../../model/results/results.ts';
import { printable } from '../../model/text/printable.ts';
import { describeExcuse, describeViolation, PARTIAL } from '../../model/text/wording.ts';
import { decisive, failureLines } from '../failure.ts';

export interface Check {
  result: Result;
  /** `excused` went wrong and does not fail the run. */
  state: 'pass' | 'failure' | 'error' | 'excused' | 'skip';
  /** Why it is no pass. */
  message: string;
  /** For a failure or an error, what a bug report needs. */
  details(): string[];
}

/** For each library, a check for each of its results. */
export function checksOf(results: Results, outcome: Outcome, diff?: Diff): Check[][] {
  const blameOf = blameFinder(outcome);
  return results.libraries.map((library, index) => {
    const worse = diff?.comparisons.find(({ after }) => after.index === index)?.worse ?? [];
    const changes = new Map(worse.map(({ id, what }) => [id, what]));
    return library.results.map((result): Check => {
      const { id, verdict } = result;
      const blame = blameOf(index, id);
      const details = (): string[] => [
        ...failureLines(results, library, result, blame),
        ...(changes.get(id) ?? []).map((what) => printable(`  worse     ${what}`)),
        ...(blame ? [printable(`  outcome   ${blame.text}`)] : []),
      ];
      if (!blame) {
        const state = verdict === 'pass' || verdict === 'skip' || verdict === 'error' ? verdict : 'excused';
        return { result, state, message: describeExcuse(result), details };
      }
      const [first] = verdict === 'fail' ? decisive(result) : [];
      return { result, state: 'failure', message: first ? describeViolation(first) : blame.text, details };
    });
  });
}

export const isPartial = ({ text }: Reason): boolean => text === `${PARTIAL}.`;

/** The reasons for a status other than 0 that no case stands for, each with a name for its own check. */
export function looseReasons({ reasons }: Outcome): (Reason & { name: string })[] {
  const loose = reasons.filter(({ status, cases }) => status !== 0 && !cases?.some((ids) => ids.length > 0));
  const named = loose.map((reason) => ({ ...reason, name: isPartial(reason) ? 'the run is complete' : reason.text }));
  return [...new Map(named.map((reason) => [reason.name, reason])).values()];
}
