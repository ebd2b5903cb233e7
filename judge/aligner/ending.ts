// Accounts for every frame that had not been delivered when the transfer ended.

import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { isRefusable } from '../../model/obligations/frames.ts';
import { CODE } from '../../model/trace/trace.ts';
import type { Value } from '../breach.ts';
import { checkResult, gaveUp } from '../checks/calls.ts';
import { admissionOf, mayBeHeldBack, missing, reportMissing } from '../checks/messages.ts';
import type { Ending, Reading } from '../reading.ts';
import { isPausedAt, offsetIn } from './place.ts';
import { admit, mayBeMissing, skipTo } from './position.ts';

/** Whether the documents let the library end the transfer, with an error, on meeting this frame. */
function mayFailAt(reading: Reading, frame: ExpectedFrame): boolean {
  if (isPausedAt(reading, frame)) return false;
  // The fault in a close body shows only once that body has been read.
  if (frame.dubious.includes('close-body-is-valid')) return true;
  return frame.index > reading.at.admitted && isRefusable(frame);
}

const isFailureForeseen = (reading: Reading, frame: ExpectedFrame, { code }: Ending): boolean =>
  reading.ledger.foresees(missing(reading, frame, ['end', code]));

/** Whether the transfer can have ended at this frame as it did, rightly or by a known defect. */
export const canHaveFailedAt = (reading: Reading, frame: ExpectedFrame, ending: Ending): boolean =>
  mayFailAt(reading, frame) || isFailureForeseen(reading, frame, ending);

/**
 * The server resets only when libcurl is idle, so that no pong can meet the reset. Where that could not be told, a
 * libcurl that runs beside the server, or one that was paused, may still have been at work.
 */
function mayPongHaveMetReset({ testCase, transfer, traits, at }: Reading, { code, early }: Ending): boolean {
  if (testCase.script.end !== 'reset' || early || code !== CODE.SEND_ERROR) return false;
  const wasIdle = transfer.events.some((event) => event.is === 'shut' && event.idle);
  return !wasIdle && (traits.racesServer || at.pauses > 0);
}

function noteRefusal(reading: Reading, frame: ExpectedFrame, event: number): void {
  const { ledger, frames } = reading;
  admit(reading, frame.index - 1, event, ['letThrough']);
  for (const rule of [...frame.illegal, ...frame.dubious]) ledger.breaks(rule, false);
  ledger.leaveOpen('result-code');
  if (frame.illegal.length === 0) ledger.leaveOpen('frames-after-refusal', frames.length - frame.index);
}

export function accountForRest(reading: Reading, ending: Ending): void {
  const { at, frames, ledger } = reading;
  const { event, failed } = ending;
  const end: Value = ['end', ending.code];
  const metReset = mayPongHaveMetReset(reading, ending);

  for (const frame of frames.slice(at.index)) {
    skipTo(reading, frame.index, event);
    if (failed && mayFailAt(reading, frame)) {
      noteRefusal(reading, frame, event);
      return;
    }
    if (metReset && frames.some((ping) => ping.answered && ping.index < frame.index)) {
      ledger.leaveOpen('frames-behind-a-reset', frames.length - frame.index);
      return;
    }
    if (!(failed && isFailureForeseen(reading, frame, ending))) {
      if (mayBeMissing(reading, frame)) continue;
      if (mayBeHeldBack(reading, frame)) {
        if (offsetIn(reading, frame) < frame.sent) ledger.leaveOpen('frame-never-completed');
        continue;
      }
      // To give up on a frame that is still arriving is a wrong result, and is reported as that.
      if (!frame.whole && gaveUp(reading, ending) && !isPausedAt(reading, frame)) continue;
      // An illegal frame is rightly withheld, unless this release is known to take it for a legal one.
      const isAccepted = frame.illegal.some((rule) => ledger.foresees(admissionOf(rule, frame, event, end)));
      if (frame.illegal.length > 0 && frame.index > at.admitted && !isAccepted) {
        admit(reading, frame.index, event, end);
        return;
      }
      admit(reading, frame.index - 1, event, ['letThrough']);
    }
    reportMissing(reading, frame, event, end);
    return;
  }
  const last = frames.at(-1);
  if (last && (last.whole || last.answered)) skipTo(reading, frames.length, event);
  admit(reading, frames.length - 1, event, end);
  checkResult(reading, ending);
}
