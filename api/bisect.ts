import { existsSync } from 'node:fs';
import { libraryFolders } from '../harness/targets/resolve.ts';
import { DEFECTS, KNOWN_DEFECTS } from '../judge/defects/index.ts';
import { judge } from '../judge/judge.ts';
import { RULES } from '../judge/rules.ts';
import type { Case } from '../model/case/case.ts';
import { selectCases } from '../model/case/select.ts';
import { UserError } from '../model/errors.ts';
import type { Defect } from '../model/results/defect.ts';
import type { Result, Violation } from '../model/results/results.ts';
import { caseOf } from '../model/results/results.ts';
import { didYouMean } from '../model/text/nearest.ts';
import { describeViolation } from '../model/text/wording.ts';
import { renderHistory } from '../reports/terminal/history.ts';
import { catalogue } from '../suites/catalogue.ts';
import { findDefect } from './find-case.ts';
import { run } from './run.ts';
import type { RunOptions } from './run-options.ts';
import { type Answer, type CaseOptions, statusOf } from './show.ts';

export type BisectOptions = CaseOptions & Pick<RunOptions, 'onProgress'>;

/** Runs the cases on each target, in the order given, and says where their behaviour changed. */
export async function bisect(glob: string, targets: string[], options: BisectOptions): Promise<Answer> {
  const only = (!options.cases && findDefect(glob)?.witness) || glob;
  const results = await run({ ...options, only: [only], targets: targets.length ? targets : ['all'] });
  if (results.libraries.length < 2) {
    throw new UserError(
      'there is only one library to compare',
      'Name a range, several targets, or none for all releases.',
    );
  }
  // A failure is what the user came to look at, so it is no reason to fail here.
  const unrun = results.libraries.some((library) => library.results.some(({ verdict }) => verdict === 'error'));
  return { text: renderHistory(results), status: unrun ? 2 : statusOf(results) === 77 ? 77 : 0 };
}

export interface TreeVerdict {
  /** Undefined if this tree cannot tell. */
  present?: boolean;
  why: string;
}

/** The one thing to look for. */
export type Suspect = { rule: string } | { defect: string };

interface Search {
  name: string;
  witness?: string;
  /** How this result shows it, if it does. */
  evidence(result: Result, testCase: Case, version: string): string | undefined;
  /** What the judge may put violations down to. */
  defects: Defect[];
}

/**
 * The version of a tree between releases says little, so any defect may be in it. But one under which anything may
 * happen would swallow every breach, so it keeps its end: a tree is past that once its version says so.
 */
const POSSIBLE = DEFECTS.map((defect): Defect => {
  const isBlanket = KNOWN_DEFECTS.some(({ id, fitsAnything }) => id === defect.id && fitsAnything);
  return { ...defect, ranges: [{ from: '0.0.0', fixedIn: isBlanket ? defect.ranges.at(-1)?.fixedIn : undefined }] };
});

/**
 * Two defects can predict the same violation. One is present only if the others that show do not explain it all.
 * Where it breaks none of its own rules, all that shows is a side effect, and no other defect at all may explain that.
 */
function isNeeded(id: string, { defects = [], trace, violations }: Result, testCase: Case, version: string): boolean {
  if (!trace || !defects.includes(id)) return false;
  const rules: string[] = KNOWN_DEFECTS.find((defect) => defect.id === id)?.rules ?? [];
  const breaksOwnRule = violations?.some(({ defect, rule }) => defect === id && rules.includes(rule));
  const others = POSSIBLE.filter((other) => other.id !== id && (!breaksOwnRule || defects.includes(other.id)));
  const unexplained = (found: Violation[] = []): number => found.filter(({ defect }) => !defect).length;
  return unexplained(judge(testCase, trace, version, others).violations) > unexplained(violations);
}

function searchFor(suspect: Suspect): Search {
  const unknown = (what: string, name: string, ids: string[]): UserError =>
    new UserError(
      `there is no ${what} "${name}"`,
      `${didYouMean(name, ids)}"curl-ws-conformance list ${what}s" prints them.`,
    );
  if ('rule' in suspect) {
    const ids = RULES.map(({ id }) => id);
    if (!ids.includes(suspect.rule)) throw unknown('rule', suspect.rule, ids);
    const evidence = ({ violations = [], advisories = [] }: Result): string | undefined =>
      [...violations, ...advisories].filter(({ rule }) => rule === suspect.rule).map(describeViolation)[0];
    return { name: `a breach of ${suspect.rule}`, evidence, defects: POSSIBLE };
  }
  const defect = findDefect(suspect.defect);
  if (!defect)
    throw unknown(
      'defect',
      suspect.defect,
      DEFECTS.map(({ id }) => id),
    );
  return {
    name: defect.id,
    witness: defect.witness,
    evidence: (...seen) => (isNeeded(defect.id, ...seen) ? defect.title : undefined),
    // The judge names the first that fits.
    defects: [{ ...defect, ranges: [{ from: '0.0.0' }] }, ...POSSIBLE.filter(({ id }) => id !== defect.id)],
  };
}

/** Why this result may have ended before the place that would show the suspect. */
function blindness({ reason, trace, unjudged, violations = [] }: Result): string | undefined {
  if (!trace) return reason;
  if (trace.death) return `${trace.death.kind}: ${trace.death.detail}`;
  if (unjudged) return 'another defect leaves chunks unjudged';
  return violations.filter(({ field, defect }) => field === 'delivery' && !defect).map(describeViolation)[0];
}

/** Whether a built tree has the suspect. A wrong argument throws, and a tree that cannot be loaded does not. */
export async function testTree(
  tree: string,
  suspect: Suspect,
  glob: string | undefined,
  options: BisectOptions,
): Promise<TreeVerdict> {
  const { name, witness, evidence, defects } = searchFor(suspect);
  const only = glob ?? (options.cases ? '*' : witness);
  if (!only) throw new UserError('--rule needs a GLOB', 'Name the cases that break the rule on the bad commit.');
  const cases = selectCases(options.cases ?? catalogue(), [only]);
  if (!existsSync(tree)) throw new UserError(`${tree}: no such file or folder`, 'Build the tree, and give its path.');
  // A mistake here would otherwise make every commit untestable.
  await libraryFolders(options);

  const targets = [tree.startsWith('/') ? tree : `./${tree}`];
  const outcome = await run({ ...options, cases, targets, defects }).catch((error: unknown) => {
    if (error instanceof UserError) return error;
    throw error;
  });
  if (outcome instanceof UserError) return { why: outcome.message };

  const results = outcome.libraries.flatMap((library) => library.results);
  const version = outcome.libraries[0]?.version ?? '';
  const label = `libcurl ${version}`;
  for (const result of results) {
    const testCase = caseOf(outcome, result.id);
    const shown = testCase && evidence(result, testCase, version);
    if (shown) return { present: true, why: `${label} shows ${name} in ${result.id}: ${shown}` };
  }
  // A case that this build lacks the feature for does not spoil what the others say.
  const ran = results.filter(({ verdict }) => verdict !== 'skip');
  const blind = (ran.length ? ran : results).find(blindness);
  if (blind) return { why: `${blind.id} on ${label}: ${blindness(blind)}` };
  return { present: false, why: `${label} does not show ${name}` };
}
