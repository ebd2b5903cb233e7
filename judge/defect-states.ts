// From a library's results to what is known of each defect in that build.

import type { Case } from '../model/case/case.ts';
import { trafficOf } from '../model/obligations/traffic.ts';
import { isAccepted } from '../model/results/acceptance.ts';
import { affects, type Defect, touches } from '../model/results/defect.ts';
import type { DefectState } from '../model/results/defect-state.ts';
import { OUTSIDE_THE_SUITE } from '../model/results/outside-cves.ts';
import { isExpected, judgedVersion } from '../model/results/provenance.ts';
import type { Library, Result, Violation } from '../model/results/results.ts';
import { shows } from '../model/results/results.ts';
import { counted } from '../model/text/printable.ts';
import { someOf } from '../model/text/wording.ts';
import { KNOWN_DEFECTS } from './defects/index.ts';
import type { KnownDefect } from './known-defect.ts';
import { reportsMessages } from './programs/skip.ts';
import type { RuleId } from './rules.ts';

export interface Grounds {
  /** The defects by which the results were judged. */
  defects: Defect[];
  /** Undefined for a case that was not selected, or that this version does not understand. */
  caseOf(id: string): Case | undefined;
  /** A user's own case is no witness, even under the id of one. */
  isOwn(id: string): boolean;
}

type Finding = Omit<DefectState, 'id' | 'cves'>;

/** A library that refuses too much passes each case in which it must refuse. This is the rule that it then breaks. */
function counterpartOf(rule: RuleId): RuleId | undefined {
  if (rule === 'bad-upgrade-fails') return 'good-upgrade-succeeds';
  if (rule === 'client-frames-legal') return 'send-arrives';
  return rule.endsWith('-rejected') ? 'frames-arrive' : undefined;
}

const isFailing = ({ verdict, defects }: Result): boolean => verdict === 'fail' || Boolean(defects?.some(isAccepted));

/** Whether this failure can be the defect in another form, or a wrong fix of it. */
function isRelated(result: Result, defect: KnownDefect, testCase?: Case): boolean {
  const { rules } = defect;
  // Another known defect explains it.
  if (result.outOfRange) return false;
  const { violations = [] } = result;
  const breaks = (some: (string | undefined)[], counts: (violation: Violation) => boolean): boolean =>
    violations.some((violation) => some.includes(violation.rule) && counts(violation));
  if (breaks(rules.map(counterpartOf), ({ defect }) => !defect)) return true;
  if (!breaks(rules, ({ defect }) => !defect || isAccepted(defect))) return false;
  return !testCase || touches(defect, [testCase.client.driver], trafficOf(testCase));
}

function whyNotRun(library: Library, witness: Result | undefined, isSelected: boolean): string {
  if (library.protocols.length === 0) return 'this build has no WebSocket support';
  if (reportsMessages(library)) return 'a program that reports messages has none that could rule it out';
  return witness?.reason ?? (isSelected ? 'missing from these results' : 'not selected');
}

export function defectStatesOf(library: Library, { defects, caseOf, isOwn }: Grounds): DefectState[] {
  const { results, tested = [] } = library;
  const shown = new Set(results.flatMap(({ defects = [], outOfRange = [] }) => [...defects, ...outOfRange]));
  const failures = results.filter(isFailing);
  const witnesses = new Set(defects.map(({ witness }) => witness));
  const byId = new Map(results.flatMap((each) => (witnesses.has(each.id) && !isOwn(each.id) ? [[each.id, each]] : [])));

  function findingOf(defect: Defect): Finding {
    const known = KNOWN_DEFECTS.find(({ id }) => id === defect.id);
    const witness = byId.get(defect.witness);
    const hasRun = witness !== undefined && witness.verdict !== 'skip' && witness.verdict !== 'error';
    if (shown.has(defect.id)) {
      const remainsIn = results.flatMap((each) => (shows(each, defect.id) ? each.id : []));
      const isWitnessFree = hasRun && !shows(witness, defect.id) && !isFailing(witness) && !witness.unjudged;
      return { state: 'present', ...(isWitnessFree && { remainsIn }) };
    }
    if (witness && isFailing(witness))
      return { state: 'unclear', why: `it fails its witness case ${witness.id}`, failing: [witness.id] };
    const isTested = known?.showsWhereverTested && known.rules.every((rule) => tested.includes(rule));
    if (!hasRun && !isTested) {
      const why = whyNotRun(library, witness, caseOf(defect.witness) !== undefined && !isOwn(defect.witness));
      const isListed = library.protocols.length > 0 && isExpected(defect, library);
      return { state: 'untested', why: isListed ? `${why}; this version is on the defect's list` : why };
    }
    if (witness?.unjudged && !isTested)
      return { state: 'unclear', why: `it has another defect that hides this one in ${witness.id}` };
    const failing = failures.flatMap((each) => (known && isRelated(each, known, caseOf(each.id)) ? each.id : []));
    if (failing.length === 0) return { state: 'absent' };
    const why = `it fails ${counted(failing.length, 'case')} of the same check: ${someOf(failing, 2)}`;
    return { state: 'unclear', why, failing };
  }

  const listed = defects.filter(({ id }) => !isAccepted(id));
  // An older judge may have passed a witness without looking for the defect.
  const later = KNOWN_DEFECTS.filter(({ id, cves }) => cves.length > 0 && !listed.some((each) => each.id === id));
  const cvesOf = ({ id, cves }: Defect): Pick<DefectState, 'cves'> => {
    const all = [...new Set([...cves, ...(KNOWN_DEFECTS.find((each) => each.id === id)?.cves ?? [])])];
    return all.length > 0 ? { cves: all } : {};
  };
  const states: DefectState[] = [
    ...listed.map((defect) => ({ id: defect.id, ...cvesOf(defect), ...findingOf(defect) })),
    ...later.map(({ id, cves }) => ({
      id,
      cves,
      state: 'untested' as const,
      why: 'the suite of that run did not know it',
    })),
  ];
  const outside = OUTSIDE_THE_SUITE.filter(({ cve }) => !states.some(({ cves }) => cves?.includes(cve)));
  return [...states, ...outside.map(({ cve, why }): DefectState => ({ id: cve, cves: [cve], state: 'outside', why }))];
}

/** The defects of this version that this build does not have. */
export function fixedDefects(library: Library, states: DefectState[], defects: Defect[]): string[] {
  const absent = new Set(states.flatMap(({ id, state }) => (state === 'absent' ? id : [])));
  return defects.filter((each) => absent.has(each.id) && affects(each, judgedVersion(library))).map(({ id }) => id);
}
