import { judgedVersion } from '../../model/results/provenance.ts';
import { hasReached } from '../../model/results/release.ts';
import type { Verdict } from '../../model/results/results.ts';
import type { Rule } from '../../model/results/rule.ts';
import { counted } from '../../model/text/printable.ts';
import { type Build, countCases, rulesOf } from './report.ts';

export interface RuleStanding {
  verdict: Verdict;
  /** The cases that break the rule. For `fail`, only those that fail. */
  cases: number;
  says: string;
  untested?: true;
}

/** Whether a library keeps a rule. It gets a tick only once the rule binds it, and only if some case put it to the test. */
export function ruleStanding({ id, source, advisory }: Rule, build: Build): RuleStanding {
  const binds = !source.since || hasReached(judgedVersion(build), source.since);
  const cases = countCases(build, (outcome) => rulesOf(outcome).includes(id));
  const isNewlyBroken = countCases(build, (outcome) => outcome.failed.includes(id)) > 0;
  const standing = (verdict: Verdict, says: string): RuleStanding => ({ verdict, cases, says });
  if (isNewlyBroken) {
    const failing = countCases(build, (outcome) => outcome.verdict === 'fail' && rulesOf(outcome).includes(id));
    return { verdict: 'fail', cases: failing, says: `broken in ${counted(cases, 'case')}, of which ${failing} fail` };
  }
  if (cases && advisory) return standing('unpromised', `advisory not followed in ${counted(cases, 'case')}`);
  if (cases && !binds) return standing('unpromised', `not yet promised, and broken in ${counted(cases, 'case')}`);
  if (cases) return standing('known', `broken by known defects in ${counted(cases, 'case')}`);
  if (!build.judged) return { ...standing('skip', 'untested: no case ran'), untested: true };
  if (!binds) return standing('skip', 'not yet promised');
  if (build.tested?.includes(id)) return standing('pass', 'kept in every case that tested it');
  const says = build.tested
    ? 'untested: no case that ran tests it'
    : 'not known to be tested: run "report" on these results to find out';
  return { ...standing('skip', says), untested: true };
}
