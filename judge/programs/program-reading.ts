import type { Case } from '../../model/case/case.ts';
import type { Declaration } from '../../model/trace/program-events.ts';
import type { Death, TraceEvent } from '../../model/trace/trace.ts';
import type { OpenLedger } from '../ledger.ts';
import type { ProgramExpectation } from './expected.ts';
import type { ProgramBreach } from './program-signature.ts';
/** What the checks of a program that reports messages go by, and report to. */
export interface ProgramReading {
  testCase: Case;
  declaration: Declaration;
  expected: ProgramExpectation;
  events: TraceEvent[];
  death?: Death;
  ledger: OpenLedger<ProgramBreach>;
}

/** How far the server had written by this event, or in all. */
export function writtenBy({ events }: ProgramReading, event = events.length): number {
  const write = events.findLast((each, at) => at < event && each.is === 'write');
  return write?.is === 'write' ? write.to : 0;
}

/** The last frame of which the server had written anything by this event. */
export function frameReached(reading: ProgramReading, event?: number): number {
  const written = writtenBy(reading, event);
  return reading.expected.frames.findLastIndex(({ start }) => start < written);
}
