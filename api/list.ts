import { DEFECTS } from '../judge/defects/index.ts';
import { OPEN_MATTERS } from '../judge/open-matters.ts';
import { RULES } from '../judge/rules.ts';
import { type Shard, selectCases } from '../model/select.ts';
import { describeRange, describeSource } from '../model/wording.ts';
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
  return RULES.map((rule) => [
    rule.id,
    `${rule.text} [${describeSource(rule)}${rule.advisory ? '; advisory' : ''}]${rule.reading ? ` Our reading: ${rule.reading}` : ''}`,
  ]);
}

export function listOpenMatters(): Entry[] {
  return OPEN_MATTERS.map((matter) => [matter.id, `${matter.text} [${describeSource(matter)}]`]);
}

export function listDefects(): Entry[] {
  return DEFECTS.map(({ id, title, ranges, cves }) => [
    id,
    `${title} [${[...ranges.map(describeRange), ...cves].join('; ')}]`,
  ]);
}
