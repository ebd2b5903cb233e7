import type { Case } from '../../model/case/case.ts';
import type { MistakeId } from '../../model/program/mistakes.ts';
import type { Declaration } from '../../model/program/program.ts';
import type { Violation } from '../../model/results/results.ts';
import type { Death, TraceEvent } from '../../model/trace/trace.ts';
import type { Expected } from './expected.ts';
import type { ProgramMatterId, ProgramRuleId } from './rules.ts';

/** A violation of a program's, before it is known whose fault it is. */
export interface Finding extends Pick<Violation, 'field' | 'expected' | 'observed' | 'event' | 'frame'> {
  rule: ProgramRuleId;
  /** The last frame that can have had a part in it, or -1. */
  reach: number;
  /** For a pong that is missing or wrong: how far the wire was written, and the pong that came, in hex. */
  pong?: { written: number; hex?: string };
  death?: Death;
  /** The misreadings that would each give this. */
  mistakes?: MistakeId[];
}

/** What the checks of one case go by, and report to. */
export interface Hearing {
  testCase: Case;
  declaration: Declaration;
  expected: Expected;
  events: TraceEvent[];
  death?: Death;
  findings: Finding[];
  leaveOpen(matter: ProgramMatterId, places?: number): void;
}

/** How far the server had written by this event, or in all. */
export function writtenBy({ events }: Hearing, event = events.length): number {
  const write = events.findLast((each, at) => at < event && each.is === 'write');
  return write?.is === 'write' ? write.to : 0;
}

/** The last frame of which the server had written anything by this event. */
export function frameReached(hearing: Hearing, event?: number): number {
  const written = writtenBy(hearing, event);
  return hearing.expected.frames.findLastIndex(({ start }) => start < written);
}

/** The events of one kind, each with its index. */
export function eventsOf<Kind extends TraceEvent['is']>(
  { events }: Hearing,
  kind: Kind,
): (TraceEvent & { is: Kind; event: number })[] {
  return events.flatMap((each, event) => (each.is === kind ? { ...(each as TraceEvent & { is: Kind }), event } : []));
}
