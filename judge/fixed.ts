import { affects, type Defect } from '../model/defect.ts';
import type { Result } from '../model/results.ts';

/** The defects of this version that this build does not have: the witness was judged sound, and nothing showed them. */
export function fixedDefects(version: string, results: Result[], defects: Defect[]): string[] {
  const shown = new Set(results.flatMap(({ defects = [], outOfRange = [] }) => [...defects, ...outOfRange]));
  const sound = results.filter(
    ({ verdict, unjudged }) => ['pass', 'known', 'unpromised'].includes(verdict) && !unjudged,
  );
  const ran = new Set(sound.map(({ id }) => id));
  return defects
    .filter((each) => affects(each, version) && ran.has(each.witness) && !shown.has(each.id))
    .map(({ id }) => id);
}
