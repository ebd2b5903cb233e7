import type { Case } from '../../model/case/case.ts';
import { actionsOf } from '../../model/case/conversation.ts';
import { payloadSize } from '../../model/case/payload.ts';

/** How much a reader has to take in: frames, cuts, steps, options and actions. Bytes only break a tie. */
function weightOf({ script, client }: Case): number {
  const { frames, cuts = [], steps = [] } = script;
  const bytes = frames.reduce((sum, { payload }) => sum + payloadSize(payload), 0);
  const options = Object.values({ ...script, ...client }).filter(Boolean).length;
  return frames.length + cuts.length + steps.length + options + actionsOf(client).length + Math.log2(1 + bytes) / 64;
}

export function smallestFirst<T>(items: T[], caseOf: (item: T) => Case | undefined): T[] {
  const weighed = items.map((item) => {
    const testCase = caseOf(item);
    return { item, weight: testCase ? weightOf(testCase) : Number.MAX_VALUE };
  });
  return weighed.sort((a, b) => a.weight - b.weight).map(({ item }) => item);
}
