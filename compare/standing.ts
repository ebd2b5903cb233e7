import { isAccepted } from '../model/acceptance.ts';
import { affects, type Defect } from '../model/defect.ts';
import type { Library, Violation } from '../model/results.ts';

/** What all of a library's cases say of it, for where one case cannot tell. */
export interface Standing {
  /** It has the defect, whether or not this case could show it. */
  has(defect: string): boolean;
  /** Its version has the defect, and the build does not. */
  fixed(defect: string): boolean;
  /** Some case has a failure or an advisory of this rule and field. */
  breaks(violation: Violation): boolean;
}

/** Accepting a failure changes no behaviour, so it is compared as the failure that it is. */
export const isFailure = ({ defect }: Violation): boolean => !defect || isAccepted(defect);

const kindOf = ({ rule, field }: Violation): string => `${rule} ${field}`;

export function standingOf(library: Library, defects: Defect[]): Standing {
  const shown = new Set(library.results.flatMap((result) => result.defects ?? []));
  const expected = new Set(defects.filter((defect) => affects(defect, library.version)).map(({ id }) => id));
  const kinds = new Set<string>();
  for (const { violations = [], advisories = [] } of library.results) {
    for (const violation of [...violations.filter(isFailure), ...advisories]) kinds.add(kindOf(violation));
  }
  const fixed = (id: string): boolean => library.fixed.includes(id);
  return {
    fixed,
    has: (id) => shown.has(id) || (expected.has(id) && !fixed(id)),
    breaks: (violation) => kinds.has(kindOf(violation)),
  };
}
