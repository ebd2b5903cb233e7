// A case can pass and test little: once libcurl stops at a bad frame, nothing behind that frame reaches it.

import { type Case, receivesRaw } from '../model/case/case.ts';
import { actionsOf, type FullAction, ownFrameOf } from '../model/case/conversation.ts';
import { payloadSize } from '../model/case/payload.ts';
import { wireOf } from '../model/case/wire.ts';
import type { ExpectedFrame } from '../model/obligations/frames.ts';
import { obligationsOf } from '../model/obligations/obligations.ts';
import { isProgramCase } from '../model/program/program.ts';
import type { Result, Undelivered } from '../model/results/results.ts';
import { eventsOf, type TraceEvent } from '../model/trace/trace.ts';

export function undeliveredIn(testCase: Case, result: Result): Undelivered | undefined {
  const { script, client } = testCase;
  const { trace, placement = [], violations = [], unchecked = {} } = result;
  if (!trace || result.verdict === 'error' || trace.death || script.response || script.others || receivesRaw(client))
    return undefined;
  // A program's trace has no chunks, so only a pass at an illegal frame shows where it stopped.
  const isProgram = isProgramCase(testCase);
  if (isProgram && result.verdict !== 'pass') return undefined;
  const reached = placement.flat().reduce((most, frame) => Math.max(most, frame), -1);
  // Whether it stopped at a frame that it may refuse, and need not, is the judge's finding.
  const hasChosen = !isProgram && ('frames-after-refusal' in unchecked || 'frames-after-close' in unchecked);
  function ruleAt({ index, illegal, dubious }: ExpectedFrame): string | undefined {
    if (index < reached) return undefined;
    const isLetThrough = violations.some(({ rule }) => illegal.some((each) => each === rule));
    return (isLetThrough ? undefined : illegal[0]) ?? (hasChosen ? dubious[0] : undefined);
  }
  const { length } = wireOf(script);
  for (const frame of obligationsOf(testCase).frames) {
    const rule = ruleAt(frame);
    if (!rule) continue;
    // Bytes that are no frame at all read as one with any length, which can take in all that follows.
    const hasRest = frame.end < length || (!frame.whole && frame.sent > 0);
    return hasRest ? { frame: frame.index, rule, bytes: length - frame.start } : undefined;
  }
  return undefined;
}

/** The actions, by their indexes in `actionsOf`, that no transfer came to take. */
export function untakenIn({ client }: Case, { trace }: Result): number[] {
  if (!trace || trace.death || isProgramCase({ client })) return [];
  const events = trace.transfers.flatMap((transfer) => transfer.events);
  const mostChunks = Math.max(
    ...trace.transfers.map((transfer) =>
      eventsOf(transfer.events, 'chunk').reduce(
        (sum, { times = 1, peek, answer }) => sum + (peek || answer === 'pause' ? 0 : times),
        0,
      ),
    ),
  );
  function isTaken(action: FullAction, index: number): boolean {
    const { at } = action;
    const has = (test: (event: TraceEvent) => boolean): boolean => events.some(test);
    if (action.do === 'ask') return has((event) => event.is === 'probe' && event.where === at);
    if (action.do === 'pause' && at === 'upload') return has(({ is }) => is === 'pause-upload');
    if (action.do === 'pause' && action.outside) return has(({ is }) => is === 'pause');
    if (action.do === 'pause' || action.do === 'fail' || action.do === 'pause-sending') {
      const hasAnswered = has((event) => event.is === 'chunk' && event.answer === action.do);
      const first = typeof at === 'string' ? 0 : Math.min(...at);
      return action.do === 'pause-sending' ? first < mostChunks : hasAnswered && first <= mostChunks;
    }
    // A read of no bytes leaves no event of its own.
    const isEmptyRead = action.do === 'send' && at === 'upload' && payloadSize(ownFrameOf(action).payload) === 0;
    return isEmptyRead || has((event) => 'action' in event && event.action === index);
  }
  return actionsOf(client).flatMap((action, index) => (isTaken(action, index) ? [] : index));
}
