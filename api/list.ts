import { DEFECTS } from '../fixtures/defects.ts';
import { RULES } from '../judge/rules.ts';
import type { ReleaseRange } from '../model/defect.ts';
import { type Shard, selectCases } from '../model/select.ts';
import { describeSource } from '../model/wording.ts';
import { catalogue } from '../suites/catalogue.ts';
import type { RunOptions } from './run-options.ts';

export type { Shard };
export { DEFECTS };

/** An id, and what it stands for. */
export type Entry = [id: string, about: string];

export function listCases({ cases, only = [], slow, shard }: RunOptions): string[] {
  return selectCases(cases ?? catalogue({ slow }), only, shard).map(({ id }) => id);
}

export function listRules(): Entry[] {
  return RULES.map((rule) => [rule.id, `${rule.text} [${describeSource(rule)}${rule.advisory ? '; advisory' : ''}]`]);
}

export function listDefects(): Entry[] {
  const range = ({ from, fixedIn }: ReleaseRange): string =>
    `from ${from}, ${fixedIn ? `fixed in ${fixedIn}` : 'unfixed'}`;
  return DEFECTS.map(({ id, title, ranges, cves }) => [id, `${title} [${[...ranges.map(range), ...cves].join('; ')}]`]);
}
