// A comparison uses only what both traces hold.

import type { Result, Violation } from '../model/results/results.ts';
import { isOnWire } from '../model/results/rule.ts';

const isOfMasks = ({ field }: Violation): boolean => field === 'mask';

const keysIn = ({ trace }: Result): number =>
  (trace?.transfers ?? []).flatMap(({ events }) =>
    events.filter((each) => each.is === 'heard' && typeof each.mask === 'number'),
  ).length;

/** An old trace has no masking keys, and a reset can discard the frames that have them. */
function withCommonMasks(result: Result, other: Result, mayGo: (failure: Violation) => boolean): Result {
  const { violations = [], defects = [] } = result;
  if (!violations.some(isOfMasks) || other.violations?.some(isOfMasks) || keysIn(other) >= Math.max(1, keysIn(result)))
    return result;
  const kept = violations.filter((each) => !isOfMasks(each) || (!each.defect && !mayGo(each)));
  const isLeft = (id: string): boolean => kept.some(({ defect }) => defect === id);
  // Whatever still differs is among the violations, so the verdicts have nothing to add.
  return { ...result, verdict: other.verdict, violations: kept, defects: defects.filter(isLeft) };
}

/** A frame that met a full socket arrived wrong. The server then takes masked bytes for headers, which are random. */
function isGarbled({ trace, violations = [] }: Result): boolean {
  const wasFull = trace?.transfers.some(({ events }) =>
    events.some((event) => event.is === 'wait' && event.until === 'pressure'),
  );
  return Boolean(wasFull) && violations.some((each) => !each.defect && each.field === 'frame' && isOnWire(each));
}

/**
 * The result without the violations that the other trace could not have shown.
 * A failure of the masks stays unless `mayGo` says otherwise.
 */
export function onCommonGround(result: Result, other: Result, mayGo: (failure: Violation) => boolean): Result {
  if (!isGarbled(result) || !isGarbled(other)) return withCommonMasks(result, other, mayGo);
  return { ...result, violations: result.violations?.filter((each) => !isOnWire(each) && !isOfMasks(each)) };
}
