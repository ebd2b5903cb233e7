// From results to an exit status, and the reasons for it.
import { isAccepted } from '../model/acceptance.ts';
import type { Defect } from '../model/defect.ts';
import { UserError } from '../model/errors.ts';
import { didYouMean } from '../model/nearest.ts';
import { counted } from '../model/printable.ts';
import type { Library, Results } from '../model/results.ts';
import { describeScope, libraryLabel, PARTIAL, someOf, tally } from '../model/wording.ts';
import { type Diff, isWorse } from './diff.ts';

const FEATURES = ['ws', 'wss'];

export interface Gates {
  /** Known defects fail too. */
  strict: boolean;
  /** Protocols that every library must list. */
  features: string[];
  /** Defects that no library may show. */
  fixed: Defect[];
}

export interface Reason {
  status: 0 | 1 | 2 | 77;
  text: string;
}

/** Turns `--strict`, `--require` and `--require-fixed` as typed into gates. A wrong name is bad usage. */
export function readGates(strict: boolean, features: string[], fixed: string[], defects: Defect[]): Gates {
  const words = (values: string[]): string[] => [
    ...new Set(values.flatMap((value) => value.split(',')).map((word) => word.trim().toLowerCase())),
  ];
  const namesOf = ({ id, cves }: Defect): string[] => [id, ...cves];
  const unknown = words(features).find((feature) => !FEATURES.includes(feature));
  if (unknown !== undefined) {
    throw new UserError(`--require does not know "${unknown}"`, `The features are ${FEATURES.join(' and ')}.`);
  }
  const named = words(fixed).flatMap((word) => {
    const matches = defects.filter((defect) => namesOf(defect).some((name) => name.toLowerCase() === word));
    if (matches.length) return matches;
    throw new UserError(
      `--require-fixed knows no defect or CVE "${word}"`,
      `${didYouMean(word, defects.flatMap(namesOf))}"curl-ws-conformance list defects" prints them.`,
    );
  });
  return { strict, features: words(features), fixed: [...new Set(named)] };
}

function fixedGate(library: Library, { id, witness }: Defect): Reason {
  const say = (status: Reason['status'], text: string): Reason => ({
    status,
    text: `--require-fixed ${id}: ${libraryLabel(library)} ${text}.`,
  });
  const showing = library.results.filter(({ defects }) => defects?.includes(id));
  if (showing[0]) return say(1, `still shows it in ${counted(showing.length, 'case')}, such as ${showing[0].id}`);
  const result = library.results.find((candidate) => candidate.id === witness);
  if (!result?.trace)
    return say(2, `did not run its witness case ${witness}: ${result?.reason ?? 'it was not selected'}`);
  // Outside its ranges the same behaviour is a plain failure, which a baseline or --defects could excuse.
  const failed = result.verdict === 'fail' || result.defects?.some(isAccepted);
  if (failed) return say(1, `fails its witness case ${witness}`);
  return result.unjudged ? say(2, `has another defect that hides it in ${witness}`) : say(0, 'is free of it');
}

function diffGate(diff: Diff): Reason {
  if (!isWorse(diff)) return { status: 0, text: 'Nothing is worse than in the baseline.' };
  const cases = diff.comparisons.reduce((sum, { worse }) => sum + worse.length, 0);
  const lost = [...new Set(diff.comparisons.flatMap((comparison) => comparison.lost))];
  const losses = [...(cases ? [counted(cases, 'case')] : []), ...lost.map((protocol) => `${protocol} support is lost`)];
  return { status: 1, text: `Worse than the baseline: ${losses.join('; ')}.` };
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

/** Everything that bears on the exit status. With a `diff`, only what is worse than the baseline counts as failing. */
export function conclude(results: Results, gates: Gates, diff?: Diff | 'incomparable'): Reason[] {
  const { libraries, partial } = results;
  const { pass, fail, known, unpromised, error } = tally(libraries.flatMap((library) => library.results));
  const ran = pass + fail + known + unpromised > 0;
  const reasons: Reason[] = typeof diff === 'object' ? [diffGate(diff)] : [];
  const add = (status: Reason['status'], text: string): number => reasons.push({ status, text });

  if (fail && (!diff || gates.strict)) add(1, `${counted(fail, 'case fails', 'cases fail')}.`);
  if (known && gates.strict) add(1, `--strict: ${counted(known, 'case shows', 'cases show')} a known defect.`);
  for (const library of libraries) {
    const missing = gates.features.filter((feature) => !library.protocols.includes(feature));
    if (missing.length) add(1, `--require: ${libraryLabel(library)} has no support for ${missing.join(' or ')}.`);
    // A library without WebSocket support changes nothing while others ran.
    if (library.protocols.length || !ran) reasons.push(...gates.fixed.map((defect) => fixedGate(library, defect)));
  }
  if (error) add(2, `${counted(error, 'case')} could not be run.`);
  if (partial) add(2, `${PARTIAL}.`);
  if (!ran && !error && !partial) add(77, whyNothingRan(results));
  if (!diff && reasons.every(({ status }) => status === 0)) add(0, `No new failure in ${describeScope(results)}.`);
  return reasons;
}

/** For `diff`, where two libraries without WebSocket support are simply no different. */
export function concludeDiff(diff: Diff, after: Results): Reason[] {
  return conclude(after, { strict: false, features: [], fixed: [] }, diff).filter(({ status }) => status !== 77);
}

/** The first that applies. */
export function exitStatus(reasons: Reason[]): number {
  return [1, 2, 77].find((status) => reasons.some((reason) => reason.status === status)) ?? 0;
}
