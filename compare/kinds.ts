import { groupBy } from '../model/text/wording.ts';
import type { Change } from './diff.ts';

/** The cases that changed alike, the commonest kind first. */
export function kindsOf(changes: Change[]): [Change, ...Change[]][] {
  // What follows the first colon holds the values of one case.
  const kindOf = ({ before, after, what }: Change): string => `${before} ${after} ${what.map((w) => w.split(':', 1))}`;
  return [...groupBy(changes, kindOf).values()].sort((a, b) => b.length - a.length);
}
