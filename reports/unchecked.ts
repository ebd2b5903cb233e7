// How much the judge let pass without checking it. Every report says so.

import type { Result, Results } from '../model/results/results.ts';
import { counted } from '../model/text/printable.ts';

export const uncheckedIn = ({ unchecked = {} }: Pick<Result, 'unchecked'>): number =>
  Object.values(unchecked).reduce((sum, places) => sum + places, 0);

export function uncheckedTotals(results: Result[]): { unchecked: number; unjudged: number } {
  const totals = { unchecked: 0, unjudged: 0 };
  for (const result of results) {
    totals.unchecked += uncheckedIn(result);
    totals.unjudged += result.unjudged ?? 0;
  }
  return totals;
}

export function describeUnchecked(results: Result[]): string {
  const { unchecked, unjudged } = uncheckedTotals(results);
  const afterDefects = unjudged > 0 ? `, and ${counted(unjudged, 'chunk')} unjudged after a known defect` : '';
  return `${counted(unchecked, 'place')} unchecked where the documents leave the matter open${afterDefects}`;
}

/** The open matters that these results meet, the commonest first. */
export function uncheckedByMatter(
  results: Result[],
  openMatters: Results['openMatters'] = [],
): { id: string; text: string; places: number }[] {
  const counts = new Map<string, number>();
  for (const { unchecked = {} } of results) {
    for (const [id, places] of Object.entries(unchecked)) counts.set(id, (counts.get(id) ?? 0) + places);
  }
  const textOf = (id: string): string => openMatters.find((matter) => matter.id === id)?.text ?? '';
  return [...counts].map(([id, places]) => ({ id, text: textOf(id), places })).sort((a, b) => b.places - a.places);
}
