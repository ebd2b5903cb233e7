// Whether one case got worse, got better or only changed. docs/results.md states these rules.
import { isAccepted } from '../model/acceptance.ts';
import type { Case } from '../model/case.ts';
import type { Result, Violation } from '../model/results.ts';
import { describeViolation, groupBy } from '../model/wording.ts';
import { allowedChanges } from './allowed-changes.ts';

export interface Difference {
  direction: 'worse' | 'better' | 'changed';
  /** A sentence each. What follows a colon is particular to the case. */
  what: string[];
}

/** What the old library's other cases say of a defect. */
export interface Standing {
  /** It has the defect, whether or not this case could show it. */
  has(defect: string): boolean;
  /** Its version has the defect, and the build does not. */
  fixed(defect: string): boolean;
}

/** The judge lists this many failures of one rule and field in a transfer. */
const MOST_LISTED = 8;

const VALUE_FIELDS = ['flags', 'age', 'offset', 'bytesleft', 'len'];

/** Accepting a failure changes no behaviour, so it is compared as the failure that it is. */
const isFailure = ({ defect }: Violation): boolean => !defect || isAccepted(defect);

/** Uninitialised memory gives another such number in every run. */
const isGarbage = ({ expected, observed }: Violation): boolean =>
  Math.abs(Number(observed) - Number(expected)) > 2 ** 20 || /0x[0-9a-f]{3,}/.test(observed);

/** Whether one of these violations is the same fault as another, wherever the chunks were cut. */
function sameWayAs({ client }: Case, violations: Violation[]): (violation: Violation) => boolean {
  // Which of several parallel transfers meets a fault is a matter of timing.
  const kindOf = ({ rule, field, transfer = 0 }: Violation): string =>
    `${rule} ${field} ${client.parallel ? 0 : transfer}`;
  const byKind = groupBy(violations, kindOf);
  return (violation) => {
    const listed = byKind.get(kindOf(violation)) ?? [];
    // Smaller chunks fill the list sooner, so a full one says nothing of the frames after its last.
    if (listed.length >= MOST_LISTED && listed.every(({ frame = 0 }) => frame < (violation.frame ?? 0))) return true;
    const there = listed.filter(({ frame }) => frame === violation.frame);
    if (there.length === 0 || !VALUE_FIELDS.includes(violation.field)) return there.length > 0;
    // Other cuts bring other expectations, and values can be compared only under the same one.
    const comparable = there.filter(({ expected }) => expected === violation.expected);
    const alike = (other: Violation): boolean =>
      other.observed === violation.observed || (isGarbage(other) && isGarbage(violation));
    return comparable.length === 0 || comparable.some(alike);
  };
}

/** The failures and the defects of `to` that `from` does not have. */
function gained(testCase: Case, from: Result, to: Result): { failures: Violation[]; defects: string[] } {
  const [old, fresh] = [from.violations ?? [], to.violations ?? []];
  const failedSo = sameWayAs(testCase, old.filter(isFailure));
  const behavedSo = sameWayAs(testCase, old);
  // Across versions, one behaviour can go by the name of another defect.
  const onlyRenamed = (id: string): boolean => {
    const predicted = fresh.filter(({ defect }) => defect === id);
    return predicted.length > 0 && predicted.every(behavedSo);
  };
  return {
    failures: fresh.filter((violation) => isFailure(violation) && !failedSo(violation)),
    defects: (to.defects ?? []).filter((id) => !isAccepted(id) && !from.defects?.includes(id) && !onlyRenamed(id)),
  };
}

function brokenRules(verb: string, failures: Violation[]): string[] {
  return [...groupBy(failures, ({ rule }) => rule)].map(
    ([rule, [first]]) => `${verb} ${rule}: ${describeViolation(first)}`,
  );
}

function compareRuns(testCase: Case, before: Result, after: Result, old: Standing): Difference | undefined {
  const [added, removed] = [gained(testCase, before, after), gained(testCase, after, before)];
  const improvements = [
    ...brokenRules('no longer breaks', removed.failures),
    ...removed.defects.map((id) => `no longer shows ${id}`),
  ];
  // A fault that ended the transfer early hid the defects behind it, and fixing it must not count against a patch.
  const uncovered = improvements.length ? added.defects.filter(old.has) : [];
  const setbacks = [
    ...brokenRules('breaks', added.failures),
    ...added.defects.filter((id) => !uncovered.includes(id)).map((id) => `now shows ${id}`),
  ];
  const [death, oldDeath] = [after.trace?.death, before.trace?.death];
  if (death && oldDeath && death.kind !== oldDeath.kind)
    setbacks.push(`ends in a ${death.kind}, was a ${oldDeath.kind}`);
  if (setbacks.length) return { direction: 'worse', what: [...setbacks, ...improvements] };
  if (improvements.length) {
    return { direction: 'better', what: [...improvements, ...uncovered.map((id) => `uncovers ${id}`)] };
  }
  const what = allowedChanges(testCase, before, after);
  if (what.length) return { direction: 'changed', what };
  if (before.verdict === after.verdict) return undefined;
  return { direction: 'changed', what: ['the same behaviour, under other promises or accepted failures'] };
}

/** Undefined if the two results differ in nothing but chunk cuts and timing. */
export function compareCase(testCase: Case, before: Result, after: Result, old: Standing): Difference | undefined {
  if (before.trace && after.trace) return compareRuns(testCase, before, after, old);
  if (before.verdict === after.verdict) return undefined;
  if (after.verdict === 'error') return { direction: 'changed', what: [`could not be run: ${after.reason}`] };
  if (after.verdict === 'skip') {
    return { direction: before.trace ? 'worse' : 'changed', what: [`is now skipped: ${after.reason}`] };
  }
  // The old library never ran this case, so a known defect counts against the new one only if it had been fixed.
  const { failures, defects } = gained(testCase, before, after);
  const setbacks = [...brokenRules('breaks', failures), ...defects.filter(old.fixed).map((id) => `now shows ${id}`)];
  if (setbacks.length) return { direction: 'worse', what: setbacks };
  const direction = after.verdict === 'pass' && before.verdict === 'skip' ? 'better' : 'changed';
  return { direction, what: ['now runs', ...defects.map((id) => `shows ${id}`)] };
}

/** How two results of one case differ in behaviour, whatever their releases promise. */
export function behaviourChanges(testCase: Case, before: Result, after: Result): string[] {
  const unexcused = (result: Result): Result =>
    result.verdict === 'unpromised' ? { ...result, verdict: 'known' } : result;
  return (
    compareCase(testCase, unexcused(before), unexcused(after), { has: () => false, fixed: () => false })?.what ?? []
  );
}
