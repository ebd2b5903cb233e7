import { RELEASES } from '../fixtures/releases.ts';
import { cachedReleases } from '../harness/targets/conda.ts';
import { KNOWN_DEFECTS } from '../judge/defects/index.ts';
import { reproChecksOf } from '../judge/rules.ts';
import { skipReason } from '../judge/skip.ts';
import { type Case, traitsInUse } from '../model/case/case.ts';
import { UserError } from '../model/errors.ts';
import type { Defect } from '../model/results/defect.ts';
import { compareReleases } from '../model/results/release.ts';
import type { Library, Violation } from '../model/results/results.ts';
import { REPRO_CHECKS, type ReproCheck } from '../model/results/rule.ts';
import { libraryLabel } from '../model/text/wording.ts';
import { type History, renderBugReport } from '../reports/repro/bug-report.ts';
import { checksOfCase } from '../reports/repro/checks.ts';
import type { Brief } from '../reports/repro/plan.ts';
import { renderRepro, whyNoRepro } from '../reports/repro/source.ts';
import { findCase } from './find-case.ts';
import { tryProgram } from './repro-trial.ts';
import { type CaseOptions, runCase } from './show.ts';

function needsOf(testCase: Case): Brief['needs'] {
  const reasons = RELEASES.map(({ version }) => skipReason(testCase, { version, protocols: ['ws', 'wss'] }));
  const last = reasons.findLastIndex(Boolean);
  const [why, version] = [reasons[last], RELEASES[last + 1]?.version];
  return why && version ? { version, why } : undefined;
}

/** An event loop is twenty lines, which a defect that any loop shows can do without. */
export function plainest(testCase: Case, checks: ReproCheck[], defect?: Defect): Case {
  const needsLoop = checks.includes('sleep') || checks.includes('on-time') || !defect?.drivers.includes('multi');
  return traitsInUse(testCase).eventLoop && !needsLoop
    ? { ...testCase, client: { ...testCase.client, driver: 'multi' } }
    : testCase;
}

export function sourceOf(given: Case, checks: ReproCheck[], defect?: Defect): string {
  const testCase = plainest(given, checks, defect);
  return renderRepro({ testCase, checks, needs: needsOf(testCase), defect });
}

/** The checks that show a violation of these rules. */
export const checksFor = (rules: string[]): ReproCheck[] =>
  REPRO_CHECKS.filter((check) => rules.some((rule) => reproChecksOf(rule).includes(check)));

export function checksOf(testCase: Case, defect?: Defect): ReproCheck[] {
  const known = KNOWN_DEFECTS.find(({ id }) => id === defect?.id);
  return known ? checksFor(known.rules) : checksOfCase(testCase);
}

/** The C source that reproduces a case, or a defect's witness. */
export function repro(name: string, { cases }: CaseOptions): string {
  const { testCase, defect } = findCase(name, cases);
  const why = whyNoRepro(testCase);
  if (why) throw new UserError(`there is no C program for ${testCase.id}`, `${why} "show" tells what each run did.`);
  return sourceOf(testCase, checksOf(testCase, defect), defect);
}

/** Where a new failure began, among the releases that are cached. Nothing is fetched for this. */
async function historyOf(testCase: Case, library: Library, found: Violation[], options: CaseOptions): Promise<History> {
  const earlier = cachedReleases().filter((version) => compareReleases(version, library.version) <= 0);
  const rules = new Set(found.filter(({ defect }) => !defect).map(({ rule }) => rule));
  if (earlier.length === 0 || rules.size === 0) return {};
  const history: History = {};
  for (const version of earlier.sort(compareReleases).reverse()) {
    const result = (await runCase(testCase, [version], { signal: options.signal })).libraries[0]?.results[0];
    if (!result?.trace) continue;
    if (!result.violations?.some(({ rule }) => rules.has(rule))) return { ...history, lastGood: version };
    history.firstBad = version;
  }
  return history;
}

/** Runs the case on a target, and gives the text of a bug report on what went wrong. */
export async function bugReport(name: string, target: string, options: CaseOptions): Promise<string> {
  const { testCase, defect } = findCase(name, options.cases);
  const results = await runCase(testCase, [target], options);
  const [library, ...others] = results.libraries;
  const result = library?.results[0];
  if (!library || !result || others.length > 0) {
    throw new UserError(`${target} is not one library`, 'A bug report is about one. Name a release or a path.');
  }
  if (!result.violations?.length) {
    const outcome = result.reason ? `did not run: ${result.reason}` : 'passes';
    throw new UserError(
      `there is nothing to report, since ${testCase.id} on ${libraryLabel(library)} ${outcome}`,
      'Name a library that shows the bug. "bisect" finds such releases.',
    );
  }
  // A report is about one thing: what is new, or else the defect that was named.
  const isNamed = result.verdict !== 'fail' && defect !== undefined && result.defects?.includes(defect.id);
  const violations = result.violations.filter((each) =>
    result.verdict === 'fail' ? !each.defect : !isNamed || each.defect === defect.id,
  );
  const whyNone = whyNoRepro(testCase);
  const source = (): string =>
    sourceOf(testCase, checksFor(violations.map(({ rule }) => rule)), isNamed ? defect : undefined);
  const program = whyNone ? { whyNone } : await tryProgram(source(), testCase, library, options);
  const history = await historyOf(testCase, library, violations, options);
  return renderBugReport(results, { testCase, library, result, violations, history, program });
}
