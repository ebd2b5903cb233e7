// Whether one case got worse, got better or only changed. docs/results.md states these rules.

import { hasLooseCuts } from '../model/case/buffer-edges.ts';
import type { Case } from '../model/case/case.ts';
import { actionsOf } from '../model/case/conversation.ts';
import { isAccepted } from '../model/results/acceptance.ts';
import type { Result, Violation } from '../model/results/results.ts';
import { describeViolation, groupBy } from '../model/text/wording.ts';
import { allowedChanges } from './allowed-changes.ts';
import { onCommonGround } from './common-ground.ts';
import { isFailure, type LibraryFacts } from './library-facts.ts';
import { alignmentOf } from './same-violation.ts';

export interface Difference {
  /** `by-chance`: each shows only faults that the other library has too, and other cuts can be why. */
  direction: 'worse' | 'better' | 'changed' | 'by-chance';
  /** A sentence each. What follows a colon is particular to the case. */
  what: string[];
}

/** A case's result, and the facts of its library. */
export interface Run {
  result: Result;
  facts: LibraryFacts;
}

/** What one run has and the other lacks. */
interface Faults {
  failures: Violation[];
  defects: string[];
  advisories: Violation[];
  /** It has more, which chance can explain. */
  byChance: boolean;
}

function gained(testCase: Case, { result: from, facts }: Run, { result: to }: Run): Faults {
  const [old, fresh] = [from.violations ?? [], to.violations ?? []];
  const { cutsDiffer, isExact, lackingIn } = alignmentOf(testCase, to, from);
  const unseen = new Set(lackingIn(old, fresh));
  // Across versions, one behaviour can go by the name of another defect.
  const isRenamed = (id: string): boolean => {
    const predicted = fresh.filter(({ defect }) => defect === id);
    return predicted.length > 0 && !predicted.some((violation) => unseen.has(violation));
  };
  const failures = lackingIn(old.filter(isFailure), fresh.filter(isFailure));
  const defects = (to.defects ?? []).filter((id) => !isAccepted(id) && !from.defects?.includes(id) && !isRenamed(id));
  const advisories = (to.advisories ?? []).filter(({ rule }) => !from.advisories?.some((each) => each.rule === rule));

  // Where the cuts fall decides which chunk meets a fault, and which one the application pauses or fails at.
  const isLoose = from.trace && (hasLooseCuts(testCase) || (cutsDiffer && actionsOf(testCase.client).length > 0));
  const sure = {
    failures: failures.filter((violation) => !isLoose || isExact(violation) || !facts.breaks(violation)),
    defects: defects.filter((id) => !isLoose || !facts.has(id)),
    advisories: advisories.filter((advisory) => !isLoose || isExact(advisory) || !facts.breaks(advisory)),
  };
  const byChance = Object.values(sure).flat().length < failures.length + defects.length + advisories.length;
  // A new fault can make the values of a known defect unexplained. It is blamed for those that are its own.
  const own = sure.failures.filter((violation) => unseen.has(violation));
  return { ...sure, failures: own.length > 0 ? own : sure.failures, byChance };
}

function brokenRules(verb: string, failures: Violation[]): string[] {
  return [...groupBy(failures, ({ rule }) => rule)].map(
    ([rule, [first]]) => `${verb} ${rule}: ${describeViolation(first)}`,
  );
}

function compareRuns(testCase: Case, before: Run, after: Run): Difference | undefined {
  const [added, removed] = [gained(testCase, before, after), gained(testCase, after, before)];
  const repairs = [
    ...brokenRules('no longer breaks', removed.failures),
    ...removed.defects.map((id) => `no longer shows ${id}`),
  ];
  // A fault that ended the transfer early hid what lies behind it, and fixing it must not count against a patch.
  const uncovered = repairs.length ? added.defects.filter(before.facts.has) : [];
  // A backport may be as bad as upstream was with the fix, once: after that, its baseline says what it has.
  const brought = added.defects.filter((id) => after.facts.mayBring(id) && !before.facts.mayBring(id));
  const cameAlong = brought.map((id) => `shows ${id}, as upstream did with the fix`);
  const advisories = added.advisories.filter((advisory) => !repairs.length || !before.facts.breaks(advisory));
  const setbacks = [
    ...brokenRules('breaks', added.failures),
    ...added.defects.filter((id) => !uncovered.includes(id) && !brought.includes(id)).map((id) => `now shows ${id}`),
    ...brokenRules('no longer follows the advisory', advisories),
  ];
  const [death, oldDeath] = [after.result.trace?.death, before.result.trace?.death];
  if (death && oldDeath && death.kind !== oldDeath.kind)
    setbacks.push(`ends in a ${death.kind}, was a ${oldDeath.kind}`);
  if (setbacks.length) return { direction: 'worse', what: [...setbacks, ...repairs] };

  const improvements = [
    ...repairs,
    ...new Set(removed.advisories.map(({ rule }) => `now follows the advisory ${rule}`)),
  ];
  if (improvements.length)
    return { direction: 'better', what: [...improvements, ...uncovered.map((id) => `uncovers ${id}`), ...cameAlong] };
  if (cameAlong.length) return { direction: 'changed', what: cameAlong };
  if (added.byChance || removed.byChance) return { direction: 'by-chance', what: [] };
  const what = allowedChanges(testCase, before.result, after.result);
  if (what.length) return { direction: 'changed', what };
  if (before.result.verdict === after.result.verdict) return undefined;
  return { direction: 'changed', what: ['behaves the same, but other rules or accepted failures apply'] };
}

/** Undefined if the two results differ in nothing but chunk cuts and timing. */
export function compareCase(testCase: Case, old: Run, fresh: Run): Difference | undefined {
  const [before, after] = [old.result, fresh.result];
  if (before.trace && after.trace && after.verdict !== 'error') {
    // A new failure is excused only if some other case shows that the old library had it too.
    const [was, is] = [onCommonGround(before, after, () => true), onCommonGround(after, before, old.facts.breaks)];
    return compareRuns(testCase, { ...old, result: was }, { ...fresh, result: is });
  }
  if (before.verdict === after.verdict) return undefined;
  if (after.verdict === 'error') return { direction: 'changed', what: [`could not be run: ${after.reason}`] };
  if (after.verdict === 'skip') {
    return { direction: before.trace ? 'worse' : 'changed', what: [`is now skipped: ${after.reason}`] };
  }
  // The old library never ran this case, so a known defect counts against the new one only if it had been fixed.
  const { failures, defects } = gained(testCase, old, fresh);
  const setbacks = [
    ...brokenRules('breaks', failures),
    ...defects.filter(old.facts.fixed).map((id) => `now shows ${id}`),
  ];
  if (setbacks.length) return { direction: 'worse', what: setbacks };
  const direction = after.verdict === 'pass' && before.verdict === 'skip' ? 'better' : 'changed';
  return { direction, what: ['now runs', ...defects.map((id) => `shows ${id}`)] };
}

/** How two results of one case differ in behaviour, whatever their releases promise. */
export function compareBehaviour(testCase: Case, before: Run, after: Run): Difference | undefined {
  const unexcused = ({ result, facts }: Run): Run => ({
    result: result.verdict === 'unpromised' ? { ...result, verdict: 'known' } : result,
    facts,
  });
  return compareCase(testCase, unexcused(before), unexcused(after));
}
