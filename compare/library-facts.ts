import { isAccepted } from '../model/results/acceptance.ts';
import type { Defect } from '../model/results/defect.ts';
import { companionsOf, isExpected } from '../model/results/provenance.ts';
import type { Library, Violation } from '../model/results/results.ts';

/** What all of a library's cases say of it, for where one case cannot tell. */
export interface LibraryFacts {
  /** It has the defect, whether or not this case could show it. */
  has(defect: string): boolean;
  /** Its version has the defect, and the build does not. */
  fixed(defect: string): boolean;
  /** Its version lacks the defect, and upstream had it with a fix that this build is said to have. */
  mayBring(defect: string): boolean;
  /** Some case has a failure or an advisory of this rule and field. */
  breaks(violation: Violation): boolean;
}

/** Accepting a failure changes no behaviour, so it is compared as the failure that it is. */
export const isFailure = ({ defect }: Violation): boolean => !defect || isAccepted(defect);

const kindOf = ({ rule, field }: Violation): string => `${rule} ${field}`;

export function factsOf(library: Library, defects: Defect[]): LibraryFacts {
  const shown = new Set(library.results.flatMap((result) => result.defects ?? []));
  const expected = new Set(defects.filter((defect) => isExpected(defect, library)).map(({ id }) => id));
  const kinds = new Set<string>();
  for (const { violations = [], advisories = [] } of library.results) {
    for (const violation of [...violations.filter(isFailure), ...advisories]) kinds.add(kindOf(violation));
  }
  const fixed = (id: string): boolean => library.fixed.includes(id);
  const companions = new Set(companionsOf(library, defects).map(({ id }) => id));
  return {
    fixed,
    mayBring: (id) => companions.has(id),
    has: (id) => shown.has(id) || (expected.has(id) && !fixed(id)),
    breaks: (violation) => kinds.has(kindOf(violation)),
  };
}
