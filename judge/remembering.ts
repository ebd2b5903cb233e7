// Most traces are the same on most releases, and pass. A run of many libraries judges each of those once.
import type { Case } from '../model/case.ts';
import { isProgramCase } from '../model/program.ts';
import { recordHasLen } from '../model/release.ts';
import type { Judgement } from '../model/results.ts';
import type { Trace } from '../model/trace.ts';
import { DEFECTS } from './defects/index.ts';
import { defectsAtHand } from './examine.ts';
import { judge, subjectOf } from './judge.ts';

interface Pass {
  testCase: Case;
  /** All that a pass takes from the version: the layout of the record, and the signatures that apply to this trace. */
  context: string;
  judgement: Judgement;
  rules: string[];
}

/** Gives a `judge` with the same answers. Traces and cases count as equal only if they are the same object. */
export function rememberingJudge(): typeof judge {
  const passes = new Map<Trace, Pass[]>();
  return (testCase, trace, version, defects = DEFECTS, tested = new Set()) => {
    if (isProgramCase(testCase) || testCase.client.verbose || trace.death) {
      return judge(testCase, trace, version, defects, tested);
    }
    const context = `${recordHasLen(version)} ${defectsAtHand(subjectOf(testCase, version, defects), trace)}`;
    const earlier = passes.get(trace) ?? [];
    let found = earlier.find((pass) => pass.testCase === testCase && pass.context === context);
    if (!found) {
      const rules = new Set<string>();
      found = { testCase, context, judgement: judge(testCase, trace, version, defects, rules), rules: [...rules] };
      if (found.judgement.verdict === 'pass') passes.set(trace, [...earlier, found]);
    }
    for (const rule of found.rules) tested.add(rule);
    return found.judgement;
  };
}
