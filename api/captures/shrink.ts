// Makes a case as small as it can be while a target still does the same things wrong in it.
import type { Case } from '../../model/case/case.ts';
import { conversationProblem } from '../../model/case/case-problems.ts';
import type { Result } from '../../model/results/results.ts';
import { smallerCases } from '../../suites/smaller-cases.ts';
import { run } from '../run.ts';
import type { RunOptions } from '../run-options.ts';
import { underEachDriver } from './read.ts';

/** Starting a library costs more than this many small cases. */
const AT_ONCE = 16;

const findingsOf = ({ violations = [] }: Result): string[] => violations.map(({ rule, defect }) => defect ?? rule);

/** A case in which the target does nothing wrong is left as it is. */
export async function shrink(testCase: Case, options: RunOptions): Promise<Case> {
  /** For each case, the defects that it shows and the other rules that it breaks, under any driver. */
  async function findingsIn(cases: Case[]): Promise<Set<string>[]> {
    const named = cases.map((each, at) => underEachDriver({ ...each, id: `smaller/${at}` }));
    const { results = [] } = (await run({ ...options, cases: named.flat() })).libraries[0] ?? {};
    return named.map(
      (some) => new Set(results.filter(({ id }) => some.some((each) => each.id === id)).flatMap(findingsOf)),
    );
  }
  const [wanted = new Set<string>()] = await findingsIn([testCase]);
  if (wanted.size === 0) return testCase;

  async function nextSmaller(current: Case): Promise<Case | undefined> {
    const all = [...smallerCases(current)].filter((each) => !conversationProblem(each));
    for (let from = 0; from < all.length; from += AT_ONCE) {
      const found = await findingsIn(all.slice(from, from + AT_ONCE));
      const at = found.findIndex((each) => each.size === wanted.size && [...wanted].every((id) => each.has(id)));
      if (at >= 0) return all[from + at];
    }
    return undefined;
  }
  let smallest = testCase;
  for (let next = await nextSmaller(smallest); next; next = await nextSmaller(smallest)) smallest = next;
  return smallest;
}
