// A comparison uses only what both traces hold.

import { tooManyRepeats } from '../model/case/sending.ts';
import type { Result, Violation } from '../model/results/results.ts';

const MASK_RULE = 'mask-is-fresh';

/** Format 1 has no masks, and a reset can discard the frames that have them. */
const showsMasks = ({ trace }: Result): boolean =>
  (trace?.transfers ?? []).some(({ events }) => {
    const masked = events.filter((event) => event.is === 'heard' && event.mask !== undefined).length;
    return masked > tooManyRepeats(masked);
  });

function withCommonMasks(result: Result, other: Result, mayGo: (failure: Violation) => boolean): Result {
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

const SENDING_RULES = ['send-arrives', 'upload-is-framed', 'frame-as-sent', 'client-frames-legal', MASK_RULE];

const isOnWire = ({ rule, field }: Violation): boolean => field === 'pong' || SENDING_RULES.includes(rule);

/** A frame that met a full socket arrived wrong. The server then takes masked bytes for headers, which are random. */
function isGarbled({ trace, violations = [] }: Result): boolean {
  const wasFull = trace?.transfers.some(({ events }) =>
    events.some((event) => event.is === 'wait' && event.until === 'pressure'),
  );
  return Boolean(wasFull) && violations.some((each) => !each.defect && each.field === 'frame' && isOnWire(each));
}

/**
 * The result without the violations that the other trace could not have shown, and the verdict that is left.
 * A failure of the masks stays unless `mayGo` says otherwise.
 */
export function onCommonGround(result: Result, other: Result, mayGo: (failure: Violation) => boolean): Result {
  if (!isGarbled(result) || !isGarbled(other)) return withCommonMasks(result, other, mayGo);
  return { ...result, violations: result.violations?.filter((each) => !isOnWire(each)) };
}
