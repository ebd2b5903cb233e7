// A result's findings, as the case view draws them.
import type { Result, Verdict, Violation } from '../../../model/results/results.ts';

/** A violation or an advisory, with the verdict whose look it takes. */
export interface Mark extends Violation {
  tone: Verdict;
  advisory: boolean;
  /** Its place among the result's marks, by which a link names it. */
  index: number;
  /** The link that was followed names it. */
  isTarget: boolean;
  /** For a failure: the defects of other releases that explain all of its case's failures. */
  outOfRange: string[];
}

export function marksOf(
  { verdict, violations = [], repeats = [], advisories = [], outOfRange = [] }: Result,
  target?: number,
): Mark[] {
  const predicted = verdict === 'unpromised' ? 'unpromised' : 'known';
  const given = (index: number): number | undefined => (index < 0 ? undefined : index);
  const repeated = repeats.flatMap(({ at, ...shared }) =>
    at.map(([event, frame]): Violation => ({ ...shared, event: given(event), frame: given(frame) })),
  );
  const wrong = [...violations, ...repeated];
  return [...wrong, ...advisories].map((each, index) => {
    const advisory = index >= wrong.length;
    const tone = advisory ? 'skip' : each.defect ? predicted : 'fail';
    return {
      ...each,
      tone,
      advisory,
      index,
      isTarget: index === target,
      outOfRange: tone === 'fail' ? outOfRange : [],
    };
  });
}

/** Equal for the marks of one wrong value, which may break several rules. */
export const wrongValueOf = ({ field, expected, observed, defect, advisory, transfer, event, frame }: Mark): string =>
  JSON.stringify([field, expected, observed, defect, advisory, transfer, event, frame]);

/** Those that the reader seeks come first, and then failures. Otherwise they keep their order. */
export function byInterest(marks: Mark[], sought: string[]): Mark[] {
  const isSought = ({ rule, defect = '', outOfRange }: Mark): boolean =>
    [rule, defect, ...outOfRange].some((id) => sought.includes(id));
  const rank = (mark: Mark): number => (isSought(mark) ? 0 : mark.tone === 'fail' ? 1 : mark.advisory ? 3 : 2);
  return marks.toSorted((a, b) => rank(a) - rank(b));
}
