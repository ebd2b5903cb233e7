// What to say where a trace has no chunk, no call or no frame. That it has none does not always mean that there was none.
import type { Case } from '../../../model/case/case.ts';
import { floods } from '../../../model/case/conversation.ts';
import type { PlacedFrame } from '../../../model/case/wire.ts';
import { counted } from '../../../model/text/printable.ts';
import { eventsOf } from '../../../model/trace/trace.ts';
import { writtenBy } from './layout.ts';
import type { Side } from './side.ts';

/** Why the trace cannot tell, if it cannot. */
export function whyUnrecorded({ result: { verdict, trace }, layout }: Side): string | undefined {
  if (!trace) return verdict === 'skip' ? 'The case did not run' : 'Not recorded';
  if (!layout.transfer) return 'Not recorded';
  return trace.death?.kind === 'flood' ? 'Not recorded: only the start of this trace is kept' : undefined;
}

const beforeDeath = ({ result }: Side): string => (result.trace?.death ? ` before the ${result.trace.death.kind}` : '');

export const describeNoCall = (side: Side): string => whyUnrecorded(side) ?? `No call${beforeDeath(side)}`;

export function describeNoChunk(side: Side, { start }: PlacedFrame): string {
  const events = side.layout.transfer?.events ?? [];
  const written = writtenBy(side.layout);
  if (events.some(({ is }) => is === 'finish' || is === 'message')) return 'A program shows messages, not chunks';
  const isUnwritten = written <= start && !events.some(({ is }) => is === 'shut');
  return whyUnrecorded(side) ?? (isUnwritten ? 'The server did not get to send it' : `No chunk${beforeDeath(side)}`);
}

/** The pongs to a flood are counted, and not listed among the client's frames. */
export function describeFloodPongs({ script }: Case, side: Side): string | undefined {
  if (!floods(script) || whyUnrecorded(side)) return undefined;
  const [{ pongs } = { pongs: undefined }] = eventsOf(side.layout.transfer?.events ?? [], 'backlog');
  if (pongs === undefined) return 'The pongs to the flood were not recorded';
  return `The server got ${counted(pongs, 'empty pong')} to the flood, which it counts and does not list`;
}

export function describeNoFrame(testCase: Case, side: Side): string {
  const which = floods(testCase.script) ? 'other ' : side.layout.transfer?.wholeFramesOnly ? 'whole ' : '';
  return whyUnrecorded(side) ?? `The server got no ${which}frame${beforeDeath(side)}`;
}
