// Results that were written before libraries had `gates` tell of their gates only in the sentences of their outcome.
import { joinGates, type LibraryGates, type Reason } from '../model/results/outcome.ts';
import type { Results } from '../model/results/results.ts';

const INCOMPARABLE = /have no case in common\. |^no libraries pair: |^the pairing is ambiguous: /;

function gatesIn({ text }: Reason, hadBaseline: boolean): LibraryGates {
  const defect = /^--(?:require-fixed|has-fix) ([\w-]+): /.exec(text)?.[1];
  const missing = /^--require: .* has no support for (.+)\.$/.exec(text)?.[1];
  // Against a baseline, only --strict counted every failure.
  const isStrict = text.startsWith('--strict: ') || (hadBaseline && /^[\d,]+ cases? fails?\.$/.test(text));
  return { strict: isStrict || undefined, require: missing?.split(' or '), requireFixed: defect ? [defect] : [] };
}

export function withGatesOfOutcome(results: Results): Results {
  const { outcome, libraries } = results;
  if (!outcome || libraries.some(({ defectStates }) => defectStates)) return results;
  const hadBaseline = outcome.reasons.some(({ text }) =>
    /^(Nothing is worse than in|Worse than) the baseline/.test(text),
  );
  const gates = joinGates(outcome.reasons.map((reason) => gatesIn(reason, hadBaseline)));
  const hasRun = libraries.some(({ protocols }) => protocols.length > 0);
  const reasons = outcome.reasons.map((reason) =>
    reason.status === 2 && INCOMPARABLE.test(reason.text) ? { ...reason, gate: ['--baseline'] } : reason,
  );
  return {
    ...results,
    outcome: { ...outcome, reasons },
    libraries: libraries.map((library) => {
      const isExempt = hasRun && library.protocols.length === 0;
      return { ...library, gates: joinGates([library.gates, isExempt ? { ...gates, requireFixed: [] } : gates]) };
    }),
  };
}
