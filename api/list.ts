import { DEFECTS, KNOWN_DEFECTS } from '../judge/defects/index.ts';
import { OPEN_MATTERS, PROGRAM_MATTERS } from '../judge/open-matters.ts';
import { PROGRAM_RULES, RULES } from '../judge/rules.ts';
import { canTellOf } from '../judge/telling-cases.ts';
import type { Case } from '../model/case/case.ts';
import { globMatcher } from '../model/case/glob.ts';
import { type Shard, selectCases } from '../model/case/select.ts';
import { UserError } from '../model/errors.ts';
import { programCasesOf, suitsPrograms } from '../model/program/program-cases.ts';
import { broughtByFix, defectsNamed, type ReleaseRange } from '../model/results/defect.ts';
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
  const globs = (options.only ?? []).filter((name) => defectsNamed(name, DEFECTS).length === 0);
  return selectNamed(casesNamed(globs, options, prefersPrograms), options);
}

/** In `only`, a defect or a CVE stands for the cases that can tell of it. */
export function selectNamed(
  cases: Case[],
  { only = [], among, shard }: Pick<RunOptions, 'only' | 'among' | 'shard'>,
): Case[] {
  const globs = only.flatMap((name) => {
    const defects = defectsNamed(name, KNOWN_DEFECTS);
    if (defects.length === 0 || cases.some(({ id }) => id === name)) return name;
    const ids = cases.flatMap((each) => (defects.some((defect) => canTellOf(defect, each)) ? each.id : []));
    if (ids.length > 0) return ids;
    throw new UserError(
      `none of these cases can tell of ${name}`,
      'Run the catalogue on a library, or on a bridge to it.',
    );
  });
  const wanted = among && new Set(among);
  const chosen = selectCases(cases, globs).filter(({ id }) => wanted?.has(id) ?? true);
  if (wanted && chosen.length === 0) {
    throw new UserError(
      'none of the cases to run again is selected',
      'Give the --cases, --slow and --only of that run.',
    );
  }
  return selectCases(chosen, [], shard);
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
