// From 8.16.0, a pong and the rest of a send that waits for room share one buffer, and libcurl counts its bytes wrongly.

import { OPCODE } from '../../../model/case/case.ts';
import { CODE } from '../../../model/trace/trace.ts';
import { clientSideOf } from '../../client-side.ts';
import type { Reading } from '../../reading.ts';
import type { Stop } from '../../signature.ts';
import { firstWrongFrame, framesLostFrom, pingedFrame } from './sending.ts';

function hasMiscountedFrame(reading: Reading): boolean {
  const { pings } = reading.obligations;
  const { wire, losesFraming } = firstWrongFrame(reading) ?? {};
  const hasOtherBytes = wire?.opcode === OPCODE.pong && pings.some(({ length }) => length === wire.length);
  const pongs = clientSideOf(reading).byLibrary.filter(({ frame }) => frame.type === 'pong');
  return losesFraming === true || hasOtherBytes || pongs.length > pings.length;
}

/** From where the frames cannot be predicted, if a ping came during such a send and what followed that went wrong. */
export function lostAfterWaitingSend(reading: Reading): Stop | undefined {
  const { sends, arrivals } = clientSideOf(reading);
  const waiting = pingedFrame(reading, ({ pushedBack }) => pushedBack !== undefined);
  if (!waiting?.frame || !arrivals.has(waiting.frame)) return undefined;
  const isRefused = sends.some(({ event, code }) => event > waiting.event && code === CODE.BAD_FUNCTION_ARGUMENT);
  if (!isRefused && !hasMiscountedFrame(reading)) return undefined;
  return framesLostFrom(reading, waiting.pushedBack ?? waiting.event, [CODE.BAD_FUNCTION_ARGUMENT]);
}
