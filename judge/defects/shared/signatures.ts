// Signatures that several defects have, each with values of its own.

import { isRaw, OPCODE, receivesRaw } from '../../../model/case/case.ts';
import { checksum } from '../../../model/case/checksum.ts';
import type { ExpectedFrame, RejectionRule } from '../../../model/obligations/frames.ts';
import { payloadsOf } from '../../../model/obligations/messages.ts';
import type { ProbePlace, TraceEvent } from '../../../model/trace/trace.ts';
import { type ChunkEvent, eventsOf } from '../../../model/trace/trace.ts';
import type { Breach } from '../../breach.ts';
import type { KnownDefect } from '../../known-defect.ts';
import { placedChunks, type Reading } from '../../reading.ts';
import type { Signature } from '../../signature.ts';

type Recogniser = KnownDefect['recognise'];

export const isContinuation = ({ frame }: ExpectedFrame): boolean => frame.opcode === OPCODE.continuation;

export const frameOf = ({ frames }: Reading, { frame }: Breach): ExpectedFrame | undefined => frames[frame ?? -1];

/** It takes a frame for legal that this rule forbids. */
export function accepts(
  rule: RejectionRule,
  when: (frame: ExpectedFrame) => boolean = () => true,
): Pick<KnownDefect, 'recognise' | 'inPrograms'> {
  return {
    recognise: (reading) => ({
      predicts(breach) {
        const frame = frameOf(reading, breach);
        return breach.rule === rule && frame !== undefined && when(frame);
      },
    }),
    inPrograms: { from: (frame) => frame.illegal.includes(rule) && when(frame) },
  };
}

const isPlainLoss = ({ rule }: Breach): boolean => rule === 'frames-arrive' || rule === 'pause-redelivers';

/** The result with which the transfer ended, if this breach is that a frame was lost by that. */
export const endOfLoss = (breach: Breach): number | undefined =>
  isPlainLoss(breach) && breach.observed[0] === 'end' ? breach.observed[1] : undefined;

/** The frame of this breach, if it is an empty one that was passed over. */
export function lostEmptyFrame(reading: Reading, breach: Breach): ExpectedFrame | undefined {
  const frame = frameOf(reading, breach);
  return isPlainLoss(breach) && breach.observed[0] === 'notDelivered' && frame?.length === 0 ? frame : undefined;
}

/** The transfer's result, if this breach is that it ended while it held data for a pause. */
export function failureInPause({ at, ending }: Reading, breach: Breach): number | undefined {
  const holds = at.pause === 'holding' || at.pause === 'resumed';
  return holds && ending?.failed && breach.frame === at.index ? endOfLoss(breach) : undefined;
}

/** curl_ws_meta gives a record there, on an upgraded connection that is not in raw mode. */
export function givesRecordIn(...places: ProbePlace[]): Recogniser {
  return ({ testCase: { script, client } }) =>
    script.response || isRaw(client)
      ? undefined
      : { predicts: ({ expected }) => expected[0] === 'nullIn' && places.includes(expected[1]) };
}

/** Whether these chunks are the payloads end to end. The part of a ping among them could have any length. */
function areInOrder({ frames }: Reading, chunks: ChunkEvent[]): boolean {
  const shown = frames.filter(({ answered }) => !answered);
  let at = 0;
  return chunks.every(({ size, times = 1, crc, record }) => {
    if (shown.length < frames.length || !record) return true;
    at += size * times;
    return crc === checksum(payloadsOf(shown, at - size * times, at));
  });
}

/** When the callback has failed after an unpause, it gets those bytes again, and the rest that was held. */
export function callsAfterFailure(reading: Reading): Signature {
  const { events } = reading.transfer;
  return {
    stop() {
      const chunks = eventsOf(events, 'chunk').filter(({ answer }) => answer !== 'pause');
      const failed = chunks.find(({ answer }) => answer === 'fail');
      if (!failed || !events.slice(0, failed.event).some(({ is }) => is === 'resume')) return undefined;
      if (
        !areInOrder(
          reading,
          chunks.filter((each) => each !== failed),
        )
      )
        return undefined;
      const unjudged = chunks.slice(chunks.indexOf(failed) + 1).reduce((sum, { times = 1 }) => sum + times, 0);
      return {
        frame: 0,
        event: failed.event,
        unjudged,
        concerns: ({ expected }) => expected[0] === 'noCallbackAfterFailure',
      };
    },
  };
}

/**
 * From the first such frame on, the decoder reads memory that is not the frame's. No signature can say what it then
 * delivers or answers, or whether it survives. The request, the masks and the counts of sends are still judged.
 */
export function unpredictableFrom(
  isLost: (frame: ExpectedFrame, reading: Reading) => boolean,
): Pick<KnownDefect, 'recognise' | 'fitsAnything'> {
  const recognise: Recogniser = (reading) => ({
    stop() {
      const frame = reading.frames.find((each) => isLost(each, reading))?.index;
      if (frame === undefined) return undefined;
      const chunks = placedChunks(reading);
      const sound = chunks.findLastIndex((chunk) => chunk.frame >= 0 && chunk.frame < frame);
      const concerns = ({ field }: Breach): boolean => !['request', 'mask', 'sent'].includes(field);
      return { frame, event: (chunks[sound]?.event ?? -1) + 1, concerns, unjudged: chunks.length - sound - 1 };
    },
  });
  return { recognise, fitsAnything: true };
}

/** A 101 is taken for good though one of these headers is wrong. */
export const ignoresHeader =
  (...names: string[]): Recogniser =>
  () => ({ predicts: ({ expected }) => expected[0] === 'failedUpgrade' && names.includes(expected[1]) });

const lastPauseChange = (events: TraceEvent[], at: number): TraceEvent | undefined =>
  events
    .slice(0, at)
    .findLast(
      (event) => event.is === 'pause' || event.is === 'resume' || (event.is === 'chunk' && event.answer === 'pause'),
    );

/** Whether, at this event, curl_easy_pause has paused the transfer, and the write callback has not. */
export const isPausedFromOutside = (events: TraceEvent[], at = 0): boolean =>
  lastPauseChange(events, at)?.is === 'pause';

/** The event loop spins during a pause, with some of what the server wrote still to be delivered. */
export const spinsInPause: Recogniser = (reading) => ({
  predicts({ observed, event = 0 }) {
    if (observed[0] !== 'spin') return false;
    const { events } = reading.transfer;
    const last = lastPauseChange(events, event);
    return last !== undefined && last.is !== 'resume' && events.slice(event).some(({ is }) => is === 'chunk');
  },
});

/** curl_ws_recv in raw mode, where the application has not also set NOAUTOPONG. */
export const isRawRecvWithAutoPong = ({ testCase: { client } }: Reading): boolean =>
  isRaw(client) && !receivesRaw(client) && !client.noAutoPong;
