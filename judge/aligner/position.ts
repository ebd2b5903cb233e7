// Moves through the script's frames, and accounts for each one that is passed over.

import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import type { Value } from '../breach.ts';
import { checkAdmitted, checkPingLeft, missing, noteDelivered, reportMissing } from '../checks/messages.ts';
import type { Reading } from '../reading.ts';
import { isPausedAt, isUntouched } from './place.ts';

const NOT_DELIVERED: Value = ['notDelivered'];

/** Whether this release is known to leave out the rest of this frame. */
export const isLossForeseen = (reading: Reading, frame: ExpectedFrame): boolean =>
  frame.whole && reading.ledger.foresees(missing(reading, frame, NOT_DELIVERED));

/** Whether the documents let the rest of this frame be missing. */
function isOptional(reading: Reading, frame: ExpectedFrame): boolean {
  if (frame.answered) return !isPausedAt(reading, frame);
  return frame.dubious.includes('nothing-after-close') && isUntouched(reading, frame);
}

/** Whether a later frame's chunk may come before the rest of this one, rightly or by a known defect. */
export const mayBeMissing = (reading: Reading, frame: ExpectedFrame): boolean =>
  isOptional(reading, frame) || isLossForeseen(reading, frame);

/** Notes that the library has got past the header of each frame up to this one, which some of them forbid. */
export function admit(reading: Reading, index: number, event: number | undefined, how: Value): void {
  const { at, frames } = reading;
  for (; at.admitted < index; at.admitted++) {
    const frame = frames[at.admitted + 1];
    if (frame) checkAdmitted(reading, frame, event, frame.index === index ? how : ['letThrough']);
  }
}

function moveTo({ at }: Reading, index: number): void {
  at.index = index;
  at.offset = 0;
  at.paused = false;
}

/** Moves on to the start of a later frame. */
export function skipTo(reading: Reading, index: number, event: number): void {
  const { at, frames, ledger } = reading;
  if (index <= at.index) return;
  for (const frame of frames.slice(at.index, index)) {
    if (frame.answered && !isPausedAt(reading, frame)) checkPingLeft(reading, frame, event);
    // An illegal frame is rightly withheld. That the library went on is charged when it is admitted.
    else if (frame.illegal.length > 0 && isUntouched(reading, frame)) continue;
    else if (isOptional(reading, frame) && !isLossForeseen(reading, frame)) ledger.leaveOpen('frames-after-close');
    else reportMissing(reading, frame, event, NOT_DELIVERED);
  }
  moveTo(reading, index);
}

/** Takes this many bytes of the current frame, or the frame itself if it is empty. */
export function consume(reading: Reading, size: number): void {
  const { at, frames } = reading;
  const frame = frames[at.index];
  if (!frame) return;
  if (at.offset === 0 || at.paused) noteDelivered(reading, frame);
  at.paused = false;
  at.offset += size;
  if (at.offset >= Number(frame.length)) moveTo(reading, at.index + 1);
}
