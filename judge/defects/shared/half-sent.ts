import type { Action } from '../../../model/case.ts';
import { actionsOf, ownFrameOf } from '../../../model/conversation.ts';
import { payloadSize } from '../../../model/payload.ts';
import type { Value } from '../../breach.ts';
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

/** The most bytes of pings that can come while a frame is half sent. A ping may be shown, so a send can follow any. */
export function mostSpliced(reading: Reading): number {
  if (!halvesOf(reading)) return 0;
  return reading.frames.reduce((sum, { answered, sent }) => sum + (answered ? sent : 0), 0);
}
