import { checksum } from '../../../model/case/checksum.ts';
import { actionsOf } from '../../../model/case/conversation.ts';
import { concat, fromHex } from '../../../model/case/payload.ts';
import { callOf, type SendCall } from '../../../model/case/sending.ts';
import { plannedEffects } from '../../../model/obligations/sender.ts';
import type { Int64 } from '../../../model/trace/int64.ts';
import { eventsOf } from '../../../model/trace/trace.ts';
import type { Value } from '../../breach.ts';
import { clientSideOf } from '../../client-side.ts';
import type { Reading } from '../../reading.ts';
export const isHang = (observed: Value): boolean => observed[0] === 'death' && observed[1].kind === 'hang';

/** Before a case has run, and for a hang that an earlier version stored, there is only the case to go by. */
export const hasNoTrace = ({ transfer }: Reading): boolean => transfer.events.length === 0;

/** The arguments of the send that never returned. */
export function stuckSend({ testCase, transfer }: Reading): SendCall | undefined {
  const [stuck] = eventsOf(transfer.events, 'no-return');
  const action = actionsOf(testCase.client)[stuck?.action ?? -1];
  return action && callOf(action);
}

/** Whether the last that the server heard is a whole frame of this length, with the first of these bytes. */
export function endsWithFullFrame(reading: Reading, length: Int64, pieces: Iterable<Uint8Array>): boolean {
  const last = clientSideOf(reading).frames.at(-1)?.wire;
  if (!last || last.length !== length || last.arrived !== undefined) return false;
  return (last.crc ?? checksum([fromHex(last.hex ?? '')])) === checksum([concat(pieces).subarray(0, Number(length))]);
}

/** The least that a frame of the application's lacks while it is unfinished. */
export function leastLacking({ testCase }: Reading): number {
  const open = plannedEffects(testCase.client).filter(({ opens }) => opens);
  return Math.min(...open.map(({ lacking }) => lacking));
}

/** The most bytes of pings that can come while a frame is half sent. A ping may be shown, so a send can follow any. */
export function mostSpliced(reading: Reading): number {
  if (!Number.isFinite(leastLacking(reading))) return 0;
  return reading.frames.reduce((sum, { answered, sent }) => sum + (answered ? sent : 0), 0);
}
