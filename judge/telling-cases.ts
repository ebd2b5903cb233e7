import { type Case, driverInUse } from '../model/case/case.ts';
import { trafficOf } from '../model/obligations/traffic.ts';
import { isProgramCase } from '../model/program/program.ts';
import { touches } from '../model/results/defect.ts';
import type { KnownDefect } from './known-defect.ts';
/** Whether this case can show the defect, or a wrong fix of it. */
export function canTellOf(defect: KnownDefect, testCase: Case): boolean {
  const { witness, workaround, alsoAfter, drivers, isToldBy } = defect;
  if (testCase.id === witness || testCase.id === workaround?.provedBy) return true;
  if (isProgramCase(testCase)) return defect.inPrograms !== undefined;
  if (isToldBy) return isToldBy(testCase);
  const [driver, traffic] = [driverInUse(testCase), trafficOf(testCase)];
  return [defect, { drivers, uses: alsoAfter?.uses ?? defect.uses }].some((each) => touches(each, [driver], traffic));
}
