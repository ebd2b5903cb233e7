import { plannedEffects } from '../../../model/sender.ts';
import type { Value } from '../../breach.ts';
import type { Reading } from '../../reading.ts';

export const isHang = (observed: Value): boolean => observed[0] === 'death' && observed[1].kind === 'hang';

/** The least that a frame of the application's lacks while it is unfinished. */
export function lackingAtHalf({ testCase }: Reading): number {
  const open = plannedEffects(testCase.client).filter(({ opens }) => opens);
  return Math.min(...open.map(({ lacking }) => lacking));
}

/** The most bytes of pings that can come while a frame is half sent. A ping may be shown, so a send can follow any. */
export function mostSpliced(reading: Reading): number {
  if (!Number.isFinite(lackingAtHalf(reading))) return 0;
  return reading.frames.reduce((sum, { answered, sent }) => sum + (answered ? sent : 0), 0);
}
