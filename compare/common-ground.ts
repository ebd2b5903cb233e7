// A comparison uses only what both traces hold.
import type { Result, Violation } from '../model/results.ts';
import { tooManyRepeats } from '../model/sending.ts';

const MASK_RULE = 'mask-is-fresh';

/** Format 1 has no masks, and a reset can discard the frames that have them. */
const showsMasks = ({ trace }: Result): boolean =>
  (trace?.transfers ?? []).some(({ events }) => {
    const masked = events.filter((event) => event.is === 'heard' && event.mask !== undefined).length;
    return masked > tooManyRepeats(masked);
  });

/**
 * The result without the violations that the other trace could not have shown, and the verdict that is left.
 * A failure stays unless `mayGo` says otherwise.
 */
export function onCommonGround(result: Result, other: Result, mayGo: (failure: Violation) => boolean): Result {
  const { violations = [], defects = [] } = result;
  if (!violations.some(({ rule }) => rule === MASK_RULE) || showsMasks(other)) return result;
  const kept = violations.filter((each) => each.rule !== MASK_RULE || (!each.defect && !mayGo(each)));
  const isLeft = (id: string): boolean => kept.some(({ defect }) => defect === id);
  const isFailure = (list: typeof violations): boolean => list.some(({ defect }) => !defect);
  // Whether the rest is known or unpromised takes the rules to tell, and the other run has then been told the same.
  const excused = other.verdict === 'unpromised' ? 'unpromised' : 'known';
  const verdict = kept.length === 0 ? 'pass' : isFailure(kept) ? 'fail' : excused;
  return { ...result, verdict, violations: kept, defects: defects.filter(isLeft) };
}
