import type { Result } from '../../../model/results/results.ts';
import { WORST_FIRST } from '../parts/marks.tsx';
import { type Build, outcomeAt, type Report } from '../report.ts';
import type { Layout } from './layout.ts';
import type { Mark } from './marks.ts';
import type { Turn } from './talk.ts';

/** One of the libraries that the case view shows side by side. */
export interface Side {
  build: Build;
  result: Result;
  /** Of all its transfers. The layout and the turns are of one. */
  marks: Mark[];
  layout: Layout;
  turns: Turn[];
}

/** The value of `b` that asks for one library alone. */
export const ALONE = '-';

/** The libraries that a link names, and that have no result for this case. */
export function missingBuilds(report: Report, caseIndex: number, named: (string | null)[]): string[] {
  const hasResult = (name: string): boolean =>
    report.libraries.some((build) => build.key === name && outcomeAt(report, build, caseIndex));
  return [...new Set(named.filter((name) => name !== null))].filter((name) => name !== ALONE && !hasResult(name));
}

/** By default: the newest library with the worst verdict, beside the nearest that does best among the others. */
export function chooseBuilds(report: Report, caseIndex: number, a: string | null, b: string | null): Build[] {
  const rank = (build: Build): number => WORST_FIRST.indexOf(outcomeAt(report, build, caseIndex)?.verdict ?? 'skip');
  const having = report.libraries.filter((build) => outcomeAt(report, build, caseIndex)).reverse();
  const first = having.find(({ key }) => key === a) ?? having.toSorted((x, y) => rank(x) - rank(y))[0];
  if (!first) return [];
  const outcome = outcomeAt(report, first, caseIndex);
  const distance = (build: Build): number => Math.abs(having.indexOf(build) - having.indexOf(first));
  const others = having.filter((build) => build !== first);
  const [contrast] = others
    .filter((build) => outcomeAt(report, build, caseIndex) !== outcome && rank(build) < WORST_FIRST.indexOf('skip'))
    .sort((x, y) => rank(y) - rank(x) || distance(x) - distance(y));
  const second = b === ALONE ? undefined : (others.find(({ key }) => key === b) ?? contrast);
  return second ? [first, second] : [first];
}
