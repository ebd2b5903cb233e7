import type { Change, Diff } from '../../compare/diff.ts';
import type { Verdict } from '../../model/results/results.ts';

export const NOVELTIES = {
  worse: 'worse than in the baseline',
  better: 'better than in the baseline',
  changed: 'changed since the baseline',
  same: 'as in the baseline',
  uncompared: 'not in the baseline',
};

/** How one result stands to the baseline. */
export interface Novelty {
  is: keyof typeof NOVELTIES;
  change?: Change;
}

export function noveltyFinder(diff: Diff | undefined, library: number): (caseId: string) => Novelty | undefined {
  if (!diff) return () => undefined;
  const comparison = diff.comparisons.find(({ after }) => after.index === library);
  if (!comparison) return () => ({ is: 'uncompared' });
  const found = new Map<string, Novelty>(comparison.onlyAfter.map((id) => [id, { is: 'uncompared' }]));
  for (const is of ['worse', 'better', 'changed'] as const) {
    for (const change of comparison[is]) found.set(change.id, { is, change });
  }
  return (id) => found.get(id) ?? { is: 'same' };
}

/** The baseline has all that is wrong in it. */
export function isOldFailure(verdict: Verdict, novelty?: Novelty): boolean {
  return verdict === 'fail' && novelty !== undefined && novelty.is !== 'worse' && novelty.is !== 'uncompared';
}
