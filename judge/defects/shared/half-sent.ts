// A hang takes its trace with it, so whether a ping met a half-sent frame can be told from the case alone.
import { canBufferEndAt } from '../../../model/buffer-edges.ts';
import type { Action } from '../../../model/case.ts';
import { actionsOf, does, ownFrameOf } from '../../../model/conversation.ts';
import { payloadSize } from '../../../model/payload.ts';
import { wireOf } from '../../../model/wire.ts';
import type { Value } from '../../breach.ts';
import type { ExpectedFrame } from '../../expectation.ts';
import type { Reading } from '../../reading.ts';

export const isHang = (observed: Value): boolean => observed[0] === 'death' && observed[1].kind === 'hang';

const halvesOf = ({ testCase }: Reading): Action | undefined =>
  actionsOf(testCase.client).find(({ inHalves }) => inHalves);

/** What the application's frame lacks while it is half sent. */
export function lackingAtHalf(reading: Reading): number {
  const action = halvesOf(reading);
  if (!action) return Number.POSITIVE_INFINITY;
  const { payload, half = 0 } = ownFrameOf(action);
  return payloadSize(payload) - half;
}

/** The most bytes of pings that can come while a frame is half sent, or then and before the application's next send. */
export function mostSpliced(reading: Reading, beforeSend: boolean): number {
  const { testCase, frames } = reading;
  const action = halvesOf(reading);
  const { writeEnds } = wireOf(testCase.script);
  const givesChunk = ({ answered, whole, payloadStart, end }: ExpectedFrame): boolean =>
    !answered || !whole || canBufferEndAt(testCase, end) || writeEnds.some((cut) => cut > payloadStart && cut < end);
  const first = action?.at === 'open' ? 0 : frames.findIndex(givesChunk);
  if (!action || first < 0) return 0;
  // Under a pause, the chunk of a frame can come after the pings behind it.
  const last = beforeSend && !does(testCase.client, 'pause') ? frames.findLastIndex(givesChunk) : frames.length;
  return frames.slice(first, Math.max(0, last)).reduce((sum, { answered, sent }) => sum + (answered ? sent : 0), 0);
}
