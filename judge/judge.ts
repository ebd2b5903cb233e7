import type { Case } from '../model/case/case.ts';
import { isProgramCase } from '../model/program/program.ts';
import { affects, type Defect } from '../model/results/defect.ts';
import { hasReached } from '../model/results/release.ts';
import type { Judgement, Verdict, Violation } from '../model/results/results.ts';
import type { Trace } from '../model/trace/trace.ts';
import { violationOf } from './breach.ts';
import { DEFECTS, KNOWN_DEFECTS } from './defects/index.ts';
import { detailOf, noteTested } from './detail.ts';
import { type Examination, examine, isDeathForeseen, type Subject } from './examine.ts';
import type { KnownDefect } from './known-defect.ts';
import type { Entry } from './ledger.ts';
import { unmetPremise } from './premise.ts';
import { examineProgram } from './programs/examine-program.ts';
import { type RuleId, ruleOf } from './rules.ts';
import { judgeQuietly } from './verbose.ts';

/** How many of a defect's breaches of one rule and field are listed. Those that none predicts are all listed. */
const MOST_PREDICTED = 2;

/** Of the defects that the caller names, those that a version has, and those that it should not. */
interface Suspects {
  expected: KnownDefect[];
  others: KnownDefect[];
}

const suspects = new WeakMap<Defect[], Map<string, Suspects>>();

/** A defect without a signature, such as a user's accepted failure, predicts nothing. */
function suspectsFor(version: string, defects: Defect[]): Suspects {
  const known = (has: boolean): KnownDefect[] =>
    defects.flatMap((defect) =>
      affects(defect, version) === has ? KNOWN_DEFECTS.filter(({ id }) => id === defect.id) : [],
    );
  const byVersion = suspects.get(defects) ?? new Map<string, Suspects>();
  const found = byVersion.get(version) ?? {
    expected: known(true),
    // One that this release has, and this build should not, is the likeliest to have come back.
    others: known(false)
      .filter((each) => !each.fitsAnything)
      .sort((a, b) => Number(affects(b, version)) - Number(affects(a, version))),
  };
  suspects.set(defects, byVersion.set(version, found));
  return found;
}

export const subjectOf = (testCase: Case, version: string, defects: Defect[]): Subject => ({
  testCase,
  version,
  defects: suspectsFor(version, defects).expected,
});

const entriesOf = ({ ledgers }: Examination): Entry[] => ledgers.flatMap(({ ledger }) => ledger.entries);

function verdictOf(entries: Entry[], version: string): Verdict {
  if (entries.length === 0) return 'pass';
  if (entries.some(({ defect }) => !defect)) return 'fail';
  const binds = ({ breach }: Entry): boolean => hasReached(version, ruleOf(breach.rule).source.since ?? '0.0');
  return entries.some(binds) ? 'known' : 'unpromised';
}

/** The fewest defects of other releases with which this trace would be no failure, if there are any such. */
function lookalikes(subject: Subject, trace: Trace, others: KnownDefect[]): string[] {
  /** Those of these that show, or undefined if something stays unexplained. */
  function explaining(some: KnownDefect[]): KnownDefect[] | undefined {
    const entries = entriesOf(examine({ ...subject, defects: [...subject.defects, ...some] }, trace));
    const shown = new Set(entries.map(({ defect }) => defect));
    return shown.has(undefined) ? undefined : some.filter(({ id }) => shown.has(id));
  }
  let needed = explaining(others) ?? [];
  // Where two would each do, the one that is listed first is the likelier.
  for (const candidate of needed.toReversed())
    needed = explaining(needed.filter((each) => each !== candidate)) ?? needed;
  return needed.map(({ id }) => id).sort();
}

function listed({ ledgers }: Examination, mostPredicted: number, unlisted: Violation[]): Violation[] {
  const violations = ledgers.flatMap(({ ledger, transfer }) => {
    const counts = new Map<string, number>();
    return ledger.entries.flatMap(({ breach, defect }) => {
      const kind = `${breach.rule} ${breach.field} ${defect}`;
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      const violation = violationOf(breach, transfer, defect);
      if (!defect || (counts.get(kind) ?? 0) <= mostPredicted) return violation;
      unlisted.push(violation);
      return [];
    });
  });
  return [...violations.filter(({ defect }) => !defect), ...violations.filter(({ defect }) => defect)];
}

function judgementOf(
  testCase: Case,
  trace: Trace,
  version: string,
  defects: Defect[],
  mostPredicted: number,
  tested?: Set<string>,
): Judgement {
  const { expected, others } = suspectsFor(version, defects);
  const subject = { testCase, version, defects: expected };
  const byMessages = isProgramCase(testCase);
  const examination = (byMessages ? examineProgram : examine)(subject, trace);
  const entries = entriesOf(examination);
  const judgement: Judgement = { verdict: verdictOf(entries, version) };
  const unmet = unmetPremise(trace);
  if (unmet && judgement.verdict === 'pass') return { verdict: 'error', reason: unmet };

  const shown = [...new Set(entries.flatMap(({ defect }) => defect ?? []))].sort();
  // A program's own fault must not get the name of a defect that its libcurl does not have.
  const outOfRange = judgement.verdict === 'fail' && !byMessages ? lookalikes(subject, trace, others) : [];
  const advisories = examination.ledgers.flatMap(({ ledger, transfer }) =>
    ledger.advisories.map((breach) => violationOf(breach, transfer, undefined)),
  );
  const unjudged = examination.ledgers.reduce((sum, { ledger }) => sum + ledger.unjudged, unmet ? 1 : 0);
  if (shown.length > 0) judgement.defects = shown;
  if (outOfRange.length > 0) judgement.outOfRange = outOfRange;
  const unlisted: Violation[] = [];
  if (entries.length > 0) judgement.violations = listed(examination, mostPredicted, unlisted);
  if (advisories.length > 0) judgement.advisories = advisories;
  if (unjudged > 0) judgement.unjudged = unjudged;
  for (const [matter, places] of examination.ledgers.flatMap(({ ledger }) => [...ledger.unchecked])) {
    judgement.unchecked ??= {};
    judgement.unchecked[matter] = (judgement.unchecked[matter] ?? 0) + places;
  }
  if (examination.placement) judgement.placement = examination.placement;
  if (examination.mistakes?.length) judgement.mistakes = examination.mistakes;
  if (tested) noteTested(examination, tested);
  return Object.assign(judgement, detailOf(examination, unlisted));
}

/**
 * Judges what a library of this version did in a case. Pure: the same arguments always give the same judgement.
 * The rules that the case put to the test are added to `tested`.
 */
export function judge(
  testCase: Case,
  trace: Trace,
  version: string,
  defects: Defect[] = DEFECTS,
  tested?: Set<string>,
): Judgement {
  return judgeQuietly(trace, (quiet) => judgementOf(testCase, quiet, version, defects, MOST_PREDICTED, tested));
}

/** The same with every violation that a defect predicts listed too, as a comparison needs them. */
export function judgeInFull(testCase: Case, trace: Trace, version: string, defects: Defect[] = DEFECTS): Judgement {
  return judgeQuietly(trace, (quiet) => judgementOf(testCase, quiet, version, defects, Number.POSITIVE_INFINITY));
}

/** Whether a known defect makes this version hang in this case, so that there is no need to wait long for it. */
export function isExpectedToHang(testCase: Case, version: string, defects: Defect[] = DEFECTS): boolean {
  return isDeathForeseen(subjectOf(testCase, version, defects), { kind: 'hang', detail: '' });
}

/** The rules that this trace was held to, whether it kept them or not. */
export function testedRules(testCase: Case, trace: Trace, version: string): Set<RuleId> {
  const { ledgers } = examine(subjectOf(testCase, version, DEFECTS), trace);
  return new Set(ledgers.flatMap(({ ledger }) => [...ledger.tested]));
}
