// From results to an exit status, and the reasons for it.

import { isAccepted } from '../model/acceptance.ts';
import { type Defect, defectsNamed } from '../model/defect.ts';
import { UserError } from '../model/errors.ts';
import { didYouMean } from '../model/nearest.ts';
import { exitStatus, type Outcome, type Reason } from '../model/outcome.ts';
import { counted } from '../model/printable.ts';
import type { Library, Results, Verdict } from '../model/results.ts';
import { describeScope, libraryLabel, PARTIAL, someOf, tally } from '../model/wording.ts';
import { describeAllowances } from './allowances.ts';
import { type Diff, isWorse } from './diff.ts';
import { OUTSIDE_THE_SUITE } from './outside-cves.ts';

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

const words = (values: string[]): string[] => [
  ...new Set(values.flatMap((value) => value.split(',')).map((word) => word.trim().toLowerCase())),
];

/** The defects that the values of this option name, by id or CVE. */
export function namedDefects(option: string, values: string[], defects: Defect[]): Defect[] {
  const named = words(values).flatMap((word) => {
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
  const unknown = words(features).find((feature) => !FEATURES.includes(feature));
  if (unknown !== undefined) {
    throw new UserError(`--require does not know "${unknown}"`, `The features are ${FEATURES.join(' and ')}.`);
  }
  return { strict, features: words(features), fixed: namedDefects('--require-fixed', fixed, defects) };
}

function fixedGate({ libraries }: Results, library: Library, { id, witness }: Defect): Reason {
  const option = library.provenance?.hasFixes?.includes(id) ? '--has-fix' : '--require-fixed';
  const say = (status: Reason['status'], text: string, ids?: string[]): Reason => ({
    status,
    text: `${option} ${id}: ${libraryLabel(library)} ${text}.`,
    ...(ids && { cases: libraries.map((each) => (each === library ? ids : [])), gate: ['--require-fixed', id] }),
  });
  const showing = library.results.flatMap((result) =>
    result.defects?.includes(id) || result.outOfRange?.includes(id) ? result.id : [],
  );
  if (showing[0]) return say(1, `still shows it in ${counted(showing.length, 'case')}, such as ${showing[0]}`, showing);
  const result = library.results.find((candidate) => candidate.id === witness);
  if (!result?.trace)
    return say(2, `did not run its witness case ${witness}: ${result?.reason ?? 'it was not selected'}`);
  // Outside its ranges the same behaviour is a plain failure, which a baseline or --defects could excuse.
  const failed = result.verdict === 'fail' || result.defects?.some(isAccepted);
  if (failed) return say(1, `fails its witness case ${witness}`, [witness]);
  return result.unjudged ? say(2, `has another defect that hides it in ${witness}`) : say(0, 'is free of it');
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
export function conclude(results: Results, gates: Gates, diff?: Diff | 'incomparable'): Reason[] {
  const { libraries, partial } = results;
  const { pass, fail, known, unpromised, error } = tally(libraries.flatMap((library) => library.results));
  const ran = pass + fail + known + unpromised > 0;
  const reasons: Reason[] = typeof diff === 'object' ? diffGate(results, diff, gates.baseline) : [];
  const add = (status: Reason['status'], text: string, about?: Pick<Reason, 'cases' | 'gate'>): number =>
    reasons.push({ status, text, ...about });
  const those = (wanted: Verdict): Pick<Reason, 'cases'> => ({
    cases: libraries.map((library) => library.results.flatMap(({ id, verdict }) => (verdict === wanted ? id : []))),
  });

  if (fail && (typeof diff !== 'object' || gates.strict))
    add(1, `${counted(fail, 'case fails', 'cases fail')}.`, those('fail'));
  if (known && gates.strict) {
    const text = `--strict: ${counted(known, 'case shows', 'cases show')} a known defect.`;
    add(1, text, { ...those('known'), gate: ['--strict'] });
  }
  for (const library of libraries) {
    const missing = gates.features.filter((feature) => !library.protocols.includes(feature));
    if (missing.length) add(1, `--require: ${libraryLabel(library)} has no support for ${missing.join(' or ')}.`);
    // A library without WebSocket support changes nothing while others ran.
    if (library.protocols.length || !ran)
      reasons.push(...gates.fixed.map((defect) => fixedGate(results, library, defect)));
  }
  if (error) add(2, `${counted(error, 'case')} could not be run.`, those('error'));
  if (partial) add(2, `${PARTIAL}.`);
  if (!ran && !error && !partial) add(77, whyNothingRan(results));
  if (!diff && reasons.every(({ status }) => status === 0)) add(0, `No new failure in ${describeScope(results)}.`);
  for (const text of describeAllowances(results)) add(0, text);
  return reasons;
}

/** `problems` are the command's own, such as a missing shard. Good news is left out where it would hide one. */
export function decide(results: Results, gates: Gates, diff?: Diff | 'incomparable', problems: Reason[] = []): Outcome {
  const isTroubled = exitStatus(problems) !== 0;
  const reasons = [...conclude(results, gates, diff).filter(({ status }) => status !== 0 || !isTroubled), ...problems];
  return { status: exitStatus(reasons), reasons };
}

/** For `diff`, where two libraries without WebSocket support are simply no different. */
export function decideDiff(diff: Diff, after: Results, baseline: string): Outcome {
  const reasons = conclude(after, { ...NO_GATES, baseline }, diff).filter(({ status }) => status !== 77);
  return { status: exitStatus(reasons), reasons };
}

/** The stored outcome. Results that have none get that of a run with no gate. */
export function outcomeOf(results: Results, diff?: Diff): Outcome {
  return results.outcome ?? decide(results, NO_GATES, diff);
}

export { exitStatus };
