import type { Defect, ReleaseRange } from './defect.ts';
import type { Result, Violation } from './results.ts';

export const ACCEPTED_PREFIX = 'accepted-';

export function isAccepted(defectId: string | undefined): boolean {
  return defectId?.startsWith(ACCEPTED_PREFIX) ?? false;
}

/** The defect with these ranges, and the user's reason where a report shows it. */
export function closedByUser(defect: Defect, ranges: ReleaseRange[], release: string, reason: string): Defect {
  const impact = `${defect.impact} Fixed in ${release}, by the defects file: ${reason}`;
  return { ...defect, ranges, impact, closedByUser: true };
}

export function isClosedByUser(defect: Defect): boolean {
  return defect.closedByUser === true;
}

/** The place in the trace does not count, since that moves with where chunks are cut. */
const identityOf = ({ rule, field, frame, expected, observed, transfer = 0 }: Violation): string =>
  JSON.stringify([rule, field, frame, expected, observed, transfer]);

/** Gives the function that finds the same violation among these. */
export function finderOf(violations: Violation[]): (violation: Violation) => Violation | undefined {
  const byIdentity = new Map(violations.toReversed().map((each) => [identityOf(each), each]));
  return (violation) => byIdentity.get(identityOf(violation));
}

/** Format 1 listed this many failures of one rule and field in a transfer. To accept those was to accept them all. */
const ONCE_LISTED = 8;

/** An acceptance that covers a violation. `isWhole` says that it was made from a list that left none out. */
export interface Cover {
  id: string;
  isWhole: boolean;
}

/** Puts each unpredicted violation under the acceptance that covers it. With none left, it is `known`. */
export function accept<R extends Result>(result: R, coverOf: (violation: Violation) => Cover | undefined): R {
  if (result.verdict !== 'fail' || !result.violations) return result;
  const firstOfKind = new Map<string, (Cover | undefined)[]>();
  const marked = result.violations.map((violation) => {
    if (violation.defect) return violation;
    const kind = `${violation.rule} ${violation.field} ${violation.transfer ?? 0}`;
    const first = firstOfKind.get(kind) ?? [];
    const wasUnlisted = first.length === ONCE_LISTED && first.every((each) => each?.isWhole === false);
    const cover = coverOf(violation) ?? (wasUnlisted ? first[0] : undefined);
    if (first.length < ONCE_LISTED) firstOfKind.set(kind, [...first, cover]);
    return cover ? { ...violation, defect: cover.id } : violation;
  });
  const accepted = marked.flatMap(({ defect }) => (defect && isAccepted(defect) ? [defect] : []));
  if (accepted.length === 0) return result;
  const left = marked.filter(({ defect }) => !defect);
  return {
    ...result,
    ...(result.outOfRange && left.length === 0 && { outOfRange: undefined }),
    verdict: left.length ? 'fail' : 'known',
    defects: [...new Set([...(result.defects ?? []), ...accepted])],
    violations: [...left, ...marked.filter(({ defect }) => defect)],
  };
}

/** A new judgement of a stored trace, with the violations that `stored` had accepted still accepted. */
export function acceptAgain<R extends Result>(rejudged: R, stored: Result, isWhole = true): R {
  const find = finderOf(stored.violations?.filter(({ defect }) => isAccepted(defect)) ?? []);
  return accept(rejudged, (violation) => {
    const id = find(violation)?.defect;
    return id === undefined ? undefined : { id, isWhole };
  });
}

/** It says nothing of curl's releases, so it has no range. */
export function acceptedDefect(id: string, reason: string, witness: string): Defect {
  return {
    id,
    title: `Accepted: ${reason}`,
    ranges: [],
    impact: reason,
    signature: 'Only the violations that the defects file records, in the cases that it names.',
    drivers: [],
    uses: [],
    links: [],
    cves: [],
    witness,
    workaround: null,
  };
}
