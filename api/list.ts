import { DEFECTS } from '../judge/defects/index.ts';
import { OPEN_MATTERS, PROGRAM_MATTERS } from '../judge/open-matters.ts';
import { PROGRAM_RULES, RULES } from '../judge/rules.ts';
import type { Case } from '../model/case/case.ts';
import { globMatcher } from '../model/case/glob.ts';
import { type Shard, selectCases } from '../model/case/select.ts';
import { programCasesOf, suitsPrograms } from '../model/program/program-cases.ts';
import { broughtByFix, type ReleaseRange } from '../model/results/defect.ts';
import { describeCommits, describeRange, describeSource, describeTrial } from '../model/text/wording.ts';
import { catalogue } from '../suites/catalogue.ts';
import { applicationCases } from '../suites/topics/applications.ts';
import type { RunOptions } from './run-options.ts';

export type { Shard };
export { DEFECTS };

/** An id, and what it stands for. */
export type Entry = [id: string, about: string];

type Source = Pick<RunOptions, 'cases' | 'slow'>;

export const libraryCases = ({ cases, slow }: Source): Case[] => cases ?? catalogue({ slow });

/** What a program that reports messages gets: each script once. By default those of the catalogue, and its own topic. */
export function programCases({ cases, slow }: Source = {}): Case[] {
  return programCasesOf(cases ?? [...catalogue({ slow }).filter(suitsPrograms), ...applicationCases()]);
}

/** The cases of the kind that is preferred, or of the other kind if only those answer to all of these globs. */
export function casesNamed(globs: string[], source: Source, prefersPrograms = false): Case[] {
  const [first, second] = prefersPrograms ? [programCases, libraryCases] : [libraryCases, programCases];
  const answers = (cases: Case[]): boolean =>
    globs.map(globMatcher).every((matches, at) => cases.some(({ id }) => id === globs[at] || matches(id)));
  const preferred = first(source);
  if (answers(preferred)) return preferred;
  const other = second(source);
  return answers(other) ? other : preferred;
}

export function chooseCases(options: RunOptions, prefersPrograms: boolean): Case[] {
  const { only = [], shard } = options;
  return selectCases(casesNamed(only, options, prefersPrograms), only, shard);
}

export function listRules(): Entry[] {
  return [...RULES, ...PROGRAM_RULES].map((rule) => [
    rule.id,
    `${rule.text} [${describeSource(rule)}${rule.advisory ? '; advisory' : ''}]${rule.reading ? ` Our reading: ${rule.reading}` : ''}`,
  ]);
}

export function listOpenMatters(): Entry[] {
  return [...OPEN_MATTERS, ...PROGRAM_MATTERS].map((matter) => [
    matter.id,
    `${matter.text} [${describeSource(matter)}]`,
  ]);
}

function describeHistory(range: ReleaseRange): string[] {
  const brought = broughtByFix(range, DEFECTS).map(({ id }) => id);
  return [
    describeRange(range),
    ...describeCommits(range),
    ...(range.fixedBy ? [describeTrial(range)] : []),
    ...(brought.length > 0 ? [`the fix brought ${brought.join(', ')}`] : []),
  ];
}

export function listDefects(): Entry[] {
  return DEFECTS.map(({ id, title, ranges, cves }) => [
    id,
    `${title} [${[...ranges.flatMap(describeHistory), ...cves].join('; ')}]`,
  ]);
}
