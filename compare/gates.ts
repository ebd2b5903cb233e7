// From results to an exit status, and the reasons for it.

import { UserError } from '../model/errors.ts';
import { type Defect, defectsNamed } from '../model/results/defect.ts';
import { stateOf } from '../model/results/defect-state.ts';
import { blameFinder, exitStatus, joinGates, type Outcome, type Reason } from '../model/results/outcome.ts';
import { OUTSIDE_THE_SUITE } from '../model/results/outside-cves.ts';
import { type Library, type Results, shows, type Verdict } from '../model/results/results.ts';
import { didYouMean } from '../model/text/nearest.ts';
import { counted } from '../model/text/printable.ts';
import { describeScope, libraryLabel, libraryLabels, PARTIAL, someOf, tally } from '../model/text/wording.ts';
import { describeAllowances } from './allowances.ts';
import { type Diff, isWorse } from './diff.ts';
import { describeUndelivered } from './undelivered.ts';

const FEATURES = ['ws', 'wss'];

export interface Gates {
  /** Known defects fail too. */
  strict: boolean;
  /** Protocols that every library must list. */
  features: string[];
  /** Defects that no library may show. */
  fixed: Defect[];
  /** The file that a diff was made against, for the commands that run a case again. */
  baseline?: string;
}

export const NO_GATES: Gates = { strict: false, features: [], fixed: [] };

/** The values of an option that takes lists with commas, in lower case. */
export const optionWords = (values: string[]): string[] => [
  ...new Set(values.flatMap((value) => value.split(',')).map((word) => word.trim().toLowerCase())),
];

/** The defects that the values of this option name, by id or CVE. */
export function namedDefects(option: string, values: string[], defects: Defect[]): Defect[] {
  const named = optionWords(values).flatMap((word) => {
    const matches = defectsNamed(word, defects);
    if (matches.length) return matches;
    const outside = OUTSIDE_THE_SUITE.find(({ cve }) => cve.toLowerCase() === word);
    if (outside) throw new UserError(`${outside.cve} is outside this suite: ${outside.why}`, outside.remedy);
    const names = defects.flatMap(({ id, cves }) => [id, ...cves]);
    throw new UserError(
      `${option} knows no defect or CVE "${word}"`,
      `${didYouMean(word, names)}"curl-ws-conformance list defects" prints them.`,
    );
  });
  return [...new Set(named)];
}

/** Turns `--strict`, `--require` and `--require-fixed` as typed into gates. A wrong name is bad usage. */
export function readGates(strict: boolean, features: string[], fixed: string[], defects: Defect[]): Gates {
  const unknown = optionWords(features).find((feature) => !FEATURES.includes(feature));
  if (unknown !== undefined) {
    throw new UserError(`--require does not know "${unknown}"`, `The features are ${FEATURES.join(' and ')}.`);
  }
  return { strict, features: optionWords(features), fixed: namedDefects('--require-fixed', fixed, defects) };
}

const hasRun = ({ libraries }: Results): boolean =>
  libraries.some(({ results }) => results.some(({ verdict }) => verdict !== 'skip' && verdict !== 'error'));

/** The results with these gates added to those that each library has. */
export function withGates(results: Results, { strict, features, fixed }: Gates): Results {
  const ran = hasRun(results);
  const libraries = results.libraries.map((library) => {
    // A library without WebSocket support changes nothing while others ran.
    const requireFixed = library.protocols.length > 0 || !ran ? fixed.map(({ id }) => id) : [];
    const gates = joinGates([library.gates, { strict: strict || undefined, require: features, requireFixed }]);
    return gates ? { ...library, gates } : library;
  });
  return { ...results, libraries };
}

/** `failing` is the number of the library's failures that make the run fail anyway. */
function fixedGate({ libraries, defects }: Results, library: Library, id: string, failing: number): Reason {
  const option = library.provenance?.hasFixes?.includes(id) ? '--has-fix' : '--require-fixed';
  const label = libraryLabels(libraries)[libraries.indexOf(library)];
  const say = (status: Reason['status'], text: string, ids?: string[]): Reason => ({
    status,
    text: `${option} ${id}: ${label} ${text}.`,
    ...(ids && { cases: libraries.map((each) => (each === library ? ids : [])), gate: ['--require-fixed', id] }),
  });
  const found = stateOf(library, id);
  switch (found.state) {
    case 'present': {
      const showing = library.results.flatMap((result) => (shows(result, id) ? result.id : []));
      return say(
        1,
        `${found.remainsIn ? 'has it partly fixed, and ' : ''}still shows it in ${counted(showing.length, 'case')}, such as ${showing[0]}`,
        showing,
      );
    }
    case 'absent':
      // The fix itself may be why they fail.
      return say(0, failing ? `shows it in no case, but fails ${counted(failing, 'case')}` : 'is free of it');
    case 'unclear':
      // A baseline or --defects could excuse such failures.
      return say(found.failing ? 1 : 2, `may still have it: ${found.why}`, found.failing);
    default: {
      const witness = defects.find((defect) => defect.id === id)?.witness;
      return say(2, `did not run its witness case${witness ? ` ${witness}` : ''}: ${found.why}`);
    }
  }
}

function diffGate({ libraries }: Results, diff: Diff, baseline?: string): Reason[] {
  if (!isWorse(diff)) return [{ status: 0, text: 'Nothing is worse than in the baseline.' }];
  const gate = baseline === undefined ? {} : { gate: ['--baseline', baseline.replace(/^-/, './-')] };
  const worse = libraries.map(
    (_, index) => diff.comparisons.find(({ after }) => after.index === index)?.worse.map(({ id }) => id) ?? [],
  );
  const uncompared = libraries.map(
    (_, index) => diff.uncomparedFailures.find((each) => each.index === index)?.ids ?? [],
  );
  const [worseCount, uncomparedCount] = [worse.flat().length, uncompared.flat().length];
  const lost = [...new Set(diff.comparisons.flatMap((comparison) => comparison.lost))];
  const losses = [
    ...(worseCount ? [counted(worseCount, 'case')] : []),
    ...lost.map((protocol) => `${protocol} support is lost`),
  ];
  const reasons: Reason[] = [];
  if (losses.length)
    reasons.push({ status: 1, text: `Worse than the baseline: ${losses.join('; ')}.`, cases: worse, ...gate });
  if (uncomparedCount) {
    const text = `${counted(uncomparedCount, 'case fails', 'cases fail')} that the baseline lacks.`;
    reasons.push({ status: 1, text, cases: uncompared, ...gate });
  }
  return reasons;
}

function whyNothingRan({ libraries }: Results): string {
  const results = libraries.flatMap((library) => library.results);
  if (libraries.some(({ protocols }) => protocols.length > 0)) {
    const reasons = new Set(results.map(({ reason }) => reason ?? ''));
    return `Nothing ran, because every case was skipped: ${someOf([...reasons], 3)}.`;
  }
  const names = someOf(libraries.map(libraryLabel), 4);
  return `Nothing ran, because there is no WebSocket support in ${names}. Before 8.11.0, curl leaves it out unless it is built with --enable-websockets.`;
}

/** Everything that bears on the exit status. With a `diff`, a failure that the baseline has too is excused. */
export function conclude(ungated: Results, gates: Gates, diff?: Diff): Reason[] {
  const results = withGates(ungated, gates);
  const { libraries, partial } = results;
  const reasons: Reason[] = diff ? diffGate(results, diff, gates.baseline) : [];
  const add = (status: Reason['status'], text: string): number => reasons.push({ status, text });
  function addFor(wanted: Verdict, among: (library: Library) => unknown, reason: (count: number) => Reason): void {
    const cases = libraries.map((library) =>
      among(library) ? library.results.flatMap(({ id, verdict }) => (verdict === wanted ? id : [])) : [],
    );
    if (cases.some((ids) => ids.length > 0)) reasons.push({ ...reason(cases.flat().length), cases });
  }

  const isStrict = (library: Library): unknown => library.gates?.strict;
  addFor(
    'fail',
    (library) => !diff || isStrict(library),
    (count) => ({ status: 1, text: `${counted(count, 'case fails', 'cases fail')}.` }),
  );
  addFor('known', isStrict, (count) => ({
    status: 1,
    text: `--strict: ${counted(count, 'case shows', 'cases show')} a known defect.`,
    gate: ['--strict'],
  }));
  const blameOf = blameFinder({ status: exitStatus(reasons), reasons });
  for (const [index, library] of libraries.entries()) {
    const { require = [], requireFixed = [] } = library.gates ?? {};
    const missing = require.filter((feature) => !library.protocols.includes(feature));
    if (missing.length) add(1, `--require: ${libraryLabel(library)} has no support for ${missing.join(' or ')}.`);
    const failing = library.results.filter(({ id, verdict }) => verdict === 'fail' && blameOf(index, id)).length;
    reasons.push(...requireFixed.map((id) => fixedGate(results, library, id, failing)));
  }
  addFor(
    'error',
    () => true,
    (count) => ({ status: 2, text: `${counted(count, 'case')} could not be run.` }),
  );
  if (partial) add(2, `${PARTIAL}.`);
  const { error } = tally(libraries.flatMap((library) => library.results));
  if (!hasRun(results) && !error && !partial) add(77, whyNothingRan(results));
  if (exitStatus(reasons) === 0) add(0, `No new failure in ${describeScope(results)}.`);
  for (const text of [...describeAllowances(results), ...describeUndelivered(results)]) add(0, text);
  return reasons;
}

/** Whether these reasons already say all that one of an earlier run does. */
function isRepeated({ cases = [], text }: Reason, reasons: Reason[]): boolean {
  const blameOf = blameFinder({ status: 1, reasons });
  const isBlamed = cases.flat().length > 0 && cases.every((ids, index) => ids.every((id) => blameOf(index, id)));
  return isBlamed || reasons.some((reason) => text.endsWith(reason.text) && !reason.cases?.flat().length);
}

/** `problems` are the command's own, such as a missing shard. Good news is left out where it would hide one. */
export function decide(results: Results, gates: Gates, diff?: Diff, problems: Reason[] = []): Outcome {
  const own = conclude(results, gates, diff);
  const further = problems.filter((problem) => problem.from === undefined || !isRepeated(problem, own));
  const isTroubled = exitStatus(further) !== 0;
  const reasons = [...own.filter(({ status }) => status !== 0 || !isTroubled), ...further];
  return { status: exitStatus(reasons), reasons };
}

/** For `diff`, which has no gate but the comparison. Two libraries without WebSocket support are simply no different. */
export function decideDiff(diff: Diff, after: Results, baseline: string): Outcome {
  const ungated = { ...after, libraries: after.libraries.map((library) => ({ ...library, gates: undefined })) };
  const reasons = conclude(ungated, { ...NO_GATES, baseline }, diff).filter(({ status }) => status !== 77);
  return { status: exitStatus(reasons), reasons };
}

/** The stored outcome. Results that have none get that of a run with no gate. */
export function outcomeOf(results: Results, diff?: Diff): Outcome {
  return results.outcome ?? decide(results, NO_GATES, diff);
}

export { exitStatus };
