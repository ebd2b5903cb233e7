// What a test for curl does and checks.

import { does } from '../../../model/case/conversation.ts';
import type { ReproCheck } from '../../../model/results/rule.ts';
import { type Outgoing, outgoingOf, type SentFrame } from '../outgoing.ts';
import { type Plan, planOf } from '../plan.ts';
import { fixedOrder } from '../wire-checks.ts';
import type { Playing } from './sws.ts';

/** runtests.pl itself fails a test that crashes or leaks. */
const POSSIBLE: ReproCheck[] = ['chunks', 'result', 'probes', 'sends', 'wire', 'leaks', 'survival'];

export interface TestPlan extends Plan, Pick<Playing, 'firstCut'> {
  outgoing: Outgoing;
  /** What sws must hear, where that is checked. */
  heard: SentFrame[];
}

/** runtests.pl compares bytes, so a check is left out where the documents allow more than one outcome. */
export function testPlanOf({ testCase, firstCut }: Playing, wanted: ReproCheck[]): TestPlan {
  const unchecked = planOf({ testCase, checks: [] });
  const { frames, certain, violation, isUnframed, mustRefuseUpgrade } = unchecked;
  const outgoing = outgoingOf(unchecked);
  const order = fixedOrder(unchecked, outgoing.fixed);
  const endsSurely = certain.length === frames.length || violation?.index === certain.length;
  const hasOneOutcome: Partial<Record<ReproCheck, boolean>> = {
    chunks:
      !mustRefuseUpgrade &&
      !does(testCase.client, 'fail') &&
      (isUnframed || (endsSurely && certain.every(({ whole }) => whole))),
    wire: !mustRefuseUpgrade && order !== undefined,
  };
  const checks = wanted.filter((check) => POSSIBLE.includes(check) && hasOneOutcome[check] !== false);
  return { ...planOf({ testCase, checks }), firstCut, outgoing, heard: [...(order?.values() ?? [])].flat() };
}
