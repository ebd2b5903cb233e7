// A case can pass and test little: once libcurl stops at a bad frame, nothing behind that frame reaches it.

import { type Case, isRaw } from '../model/case/case.ts';
import { wireOf } from '../model/case/wire.ts';
import type { ExpectedFrame } from '../model/obligations/frames.ts';
import { obligationsOf } from '../model/obligations/obligations.ts';
import { isProgramCase } from '../model/program/program.ts';
import type { Result, Undelivered } from '../model/results/results.ts';

export function undeliveredIn(testCase: Case, result: Result): Undelivered | undefined {
  const { script, client } = testCase;
  const { trace, placement = [], violations = [], unchecked = {} } = result;
  if (!trace || result.verdict === 'error' || trace.death || script.response || isRaw(client)) return undefined;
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
