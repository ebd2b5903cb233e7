import { groupBy } from '../model/text/wording.ts';
import type { Change } from './diff.ts';

/** The cases that changed alike, the commonest kind first. A rule that is newly broken comes before any known defect. */
export function kindsOf(changes: Change[]): [Change, ...Change[]][] {
  // What follows the first colon holds the values of one case.
  const kindOf = ({ before, after, what }: Change): string => `${before} ${after} ${what.map((w) => w.split(':', 1))}`;
  const breaks = ([{ what }]: [Change, ...Change[]]): number => Number(what.some((w) => w.startsWith('breaks ')));
  return [...groupBy(changes, kindOf).values()].sort((a, b) => breaks(b) - breaks(a) || b.length - a.length);
}
