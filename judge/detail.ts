// What an examination found beyond the verdict and its violations, so that no report has to guess it.
import type { Judgement, Repeat, Violation } from '../model/results/results.ts';
import { groupBy } from '../model/text/wording.ts';
import type { Examination } from './examine.ts';

function repeatsOf(unlisted: Violation[]): Repeat[] {
  const alike = groupBy(unlisted, (each) =>
    [each.rule, each.field, each.expected, each.observed, each.transfer, each.defect].join('\0'),
  );
  return [...alike.values()].map((group) => {
    const [{ event: _event, frame: _frame, heard: _heard, values: _values, ...shared }] = group;
    return { ...shared, at: group.map(({ event = -1, frame = -1 }) => [event, frame]) };
  });
}

export function detailOf({ spreads }: Examination, unlisted: Violation[]): Pick<Judgement, 'repeats' | 'spreads'> {
  return { ...(unlisted.length > 0 && { repeats: repeatsOf(unlisted) }), ...(spreads.length > 0 && { spreads }) };
}

/** Adds the rules that it put to the test. Where a defect left a part unjudged, a breach of them may have gone unseen. */
export function noteTested({ ledgers }: Examination, tested: Set<string>): void {
  for (const { ledger } of ledgers) if (!ledger.unjudged) for (const rule of ledger.tested) tested.add(rule);
}
