import { isAccepted } from '../../../model/results/acceptance.ts';
import { stateOf } from '../../../model/results/defect-state.ts';
import type { Verdict } from '../../../model/results/results.ts';
import { counted } from '../../../model/text/printable.ts';
import type { ReleaseStatus } from './advice.ts';
import { isMeasured } from './columns.ts';
import type { Plan } from './plan.ts';
import { describePlan } from './plan-card.tsx';

/** One release or build in a line. `asked` says that the reader has ticked what they use, and `sure` that nothing else is in doubt. */
export function verdictOn(
  { column, defects, isUntested }: ReleaseStatus,
  { asked, sure, plan }: { asked: boolean; sure: boolean; plan?: Plan },
): { tone: Verdict; text: string } {
  const { name, build, has } = column;
  const isShown = (id: string): boolean => isAccepted(id) || stateOf(build ?? {}, id).state === 'present';
  // The list speaks for a release that it was checked against. Of any other build, only this run does.
  const isCertain = (column.isRelease && column.checked) || (!isUntested && [...has].every(isShown));
  const verb = isMeasured(column) ? (isCertain ? 'has' : 'should have') : 'was measured only once, and should have';
  const all = `${verb} ${has.size ? counted(has.size, 'known defect') : 'no known defect'}`;
  if (build?.tally.fail) {
    return {
      tone: 'fail',
      text: `${name} fails ${counted(build.tally.fail, 'case')} that its release should not, and ${all}`,
    };
  }
  if (!asked) return { tone: has.size ? 'known' : 'skip', text: `${name} ${all}` };
  if (defects.length === 0) {
    const isProved = sure && isMeasured(column);
    return { tone: isProved ? 'pass' : 'skip', text: `${name} ${all}${has.size ? ', and none affects you' : ''}` };
  }
  const affect = defects.length === 1 ? '1 affects' : `${defects.length} affect`;
  return { tone: 'known', text: `${name} ${all}: ${affect} you${plan ? `, and ${describePlan(plan)}` : ''}` };
}
