import { DEFECTS } from '../judge/defects/index.ts';
import type { Case } from '../model/case/case.ts';
import { globMatcher } from '../model/case/glob.ts';
import { UserError } from '../model/errors.ts';
import { type Defect, defectsNamed } from '../model/results/defect.ts';
import { didYouMean } from '../model/text/nearest.ts';
import { someOf } from '../model/text/wording.ts';
import { catalogue } from '../suites/catalogue.ts';

export interface Found {
  testCase: Case;
  /** The defect whose witness it is, where that was how it was named. */
  defect?: Defect;
}

/** By its id or one of its CVE ids. */
export function findDefect(name: string): Defect | undefined {
  return defectsNamed(name, DEFECTS)[0];
}

/** One case of the catalogue, or of `own`. The id of a defect stands for its witness. */
export function findCase(name: string, own?: Case[]): Found {
  const cases = own ?? catalogue({ slow: true });
  const defect = own ? undefined : findDefect(name);
  const exact = cases.find(({ id }) => id === (defect?.witness ?? name));
  if (exact) return { testCase: exact, defect };

  const ids = cases.map(({ id }) => id);
  const [only, ...others] = ids.filter(globMatcher(name));
  if (only && others.length === 0) return findCase(only, own);
  if (only) {
    throw new UserError(`"${name}" matches ${others.length + 1} cases`, `Name one: ${someOf([only, ...others], 6)}.`);
  }
  const hint = didYouMean(name, own ? ids : [...ids, ...DEFECTS.map(({ id }) => id)]);
  const where = own ? `The case file has ${someOf(ids, 6)}.` : '"curl-ws-conformance list" prints the ids.';
  throw new UserError(`there is no case ${own ? '' : 'or defect '}"${name}"`, hint + where);
}
