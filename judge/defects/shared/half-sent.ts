import { plannedEffects } from '../../../model/case/sender.ts';
import type { Value } from '../../breach.ts';
import type { Reading } from '../../reading.ts';

export const isHang = (observed: Value): boolean => observed[0] === 'death' && observed[1].kind === 'hang';

/** Whether the call that never returned is a send, or comes after one. A trace with no events cannot tell, and allows it. */
export function isStuck({ transfer: { events } }: Reading, where: 'in a send' | 'after a send'): boolean {
  const stuck = events.find((event) => event.is === 'no-return');
  if (!stuck) return events.length === 0;
  return where === 'in a send' ? stuck.action !== undefined : events.some(({ is }) => is === 'send');
}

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
