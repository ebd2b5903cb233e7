// libcurl's own trace is for people. The checks never see it, so that asking for it cannot change a verdict.
import type { Judgement } from '../model/results/results.ts';
import type { Trace } from '../model/trace/trace.ts';

/** Judges the trace without its `debug` events. The judgement's event indexes are those of the whole trace. */
export function judgeQuietly(trace: Trace, judging: (trace: Trace) => Judgement): Judgement {
  if (!trace.transfers.some(({ events }) => events.some(({ is }) => is === 'debug'))) return judging(trace);
  const kept = trace.transfers.map(({ events }) => events.flatMap(({ is }, index) => (is === 'debug' ? [] : index)));
  const transfers = trace.transfers.map((each) => ({
    ...each,
    events: each.events.filter(({ is }) => is !== 'debug'),
  }));
  const judgement = judging({ ...trace, transfers });
  const { violations = [], advisories = [], spreads = [], repeats = [] } = judgement;
  const restored = (event: number, transfer = 0): number => kept[transfer]?.[event] ?? event;
  for (const each of [...violations, ...advisories, ...spreads]) {
    if (each.event !== undefined) each.event = restored(each.event, each.transfer);
  }
  for (const each of violations) if (each.heard !== undefined) each.heard = restored(each.heard, each.transfer);
  for (const each of repeats) each.at = each.at.map(([event, frame]) => [restored(event, each.transfer), frame]);
  return judgement;
}
