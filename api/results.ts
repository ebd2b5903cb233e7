import { carriedBaselineReasons, type Dropped, withCarriedGates } from '../compare/carried-gates.ts';
import { compareResults } from '../compare/compare-results.ts';
import type { Diff } from '../compare/diff.ts';
import { merge, type Source } from '../compare/merge.ts';
import { pairLibraries } from '../compare/pairing.ts';
import { RELEASES } from '../fixtures/releases.ts';
import { withGatesOfOutcome } from '../formats/earlier-gates.ts';
import { isFromLaterVersion } from '../formats/later-versions.ts';
import { readResultsFile } from '../formats/results-file.ts';
import { DEFECTS } from '../judge/defects/index.ts';
import { judge, judgeInFull } from '../judge/judge.ts';
import { rulesFor } from '../judge/rules.ts';
import { UserError } from '../model/errors.ts';
import { SUITE_VERSION } from '../model/package.ts';
import { acceptAgain, isAccepted, isClosedByUser } from '../model/results/acceptance.ts';
import type { Defect } from '../model/results/defect.ts';
import type { Reason } from '../model/results/outcome.ts';
import { defectsOfBuild, isJudgedAlike, judgedVersion } from '../model/results/provenance.ts';
import type { Result, Results } from '../model/results/results.ts';
import { caseOf, listsAllFailures } from '../model/results/results.ts';
import { sameJson } from '../model/same-json.ts';
import { missingTargets } from './expected-targets.ts';
import { withFindings } from './findings.ts';

export { readDropped } from '../compare/carried-gates.ts';
export type { Diff, Results };
export { readResultsFile as readResults };

const closedDefects = ({ defects }: Results): Defect[] => defects.filter(isClosedByUser);

/** `settled` gives, for a result that needs no judging, the one to put in its place. */
function judgeAgain(stored: Results, judging: typeof judge, settled?: Map<Result, Result>): Results {
  const closed = closedDefects(stored);
  const known = DEFECTS.map((defect) => closed.find(({ id }) => id === defect.id) ?? defect);
  const libraries = stored.libraries.map((library) => {
    const tested = new Set<string>();
    const [version, defects] = [judgedVersion(library), defectsOfBuild(library, known)];
    const results = library.results.map((result) => {
      const { id, trace } = result;
      const [testCase, standIn] = [caseOf(stored, id), settled?.get(result)];
      if (standIn || !trace || !testCase || isFromLaterVersion(testCase, trace)) return standIn ?? result;
      return acceptAgain(
        { id, ...judging(testCase, trace, version, defects, tested), trace },
        result,
        listsAllFailures(stored),
      );
    });
    return { ...library, tested: [...tested].sort(), results };
  });
  const defects = [...known, ...stored.defects.filter(({ id }) => isAccepted(id))];
  const { outcome: _, ...undecided } = stored;
  return withFindings({
    ...undecided,
    suiteVersion: SUITE_VERSION,
    ...rulesFor(stored.cases),
    defects,
    releases: RELEASES,
    libraries,
  });
}

/** Applies today's rules and defects to the stored traces. What `--defects` closed or accepted stays so. */
export function rejudge(stored: Results): Results {
  return judgeAgain(stored, judge);
}

/** An older judge did not record all that the page draws. Today's adds it where it reads a trace in the same way. */
function withDetail(stored: Results): Results {
  const older = stored.libraries.filter(({ tested }) => !tested);
  if (older.length === 0) return stored;
  const judged = rejudge({ ...stored, libraries: older }).libraries;
  const readingOf = ({ verdict, defects = [], placement = [] }: Result): object => [verdict, defects, placement];
  const libraries = stored.libraries.map((library) => {
    const today = judged[older.indexOf(library)];
    if (!today) return library;
    const results = library.results.map((result, index) => {
      const twin = today.results[index];
      if (!twin || !sameJson(readingOf(twin), readingOf(result))) return result;
      return { ...result, repeats: twin.repeats, spreads: twin.spreads };
    });
    // A rule that today's judge finds broken was not kept, whatever the stored verdicts say.
    const brokenIn = (list: Result[]): Set<string> =>
      new Set(
        list.flatMap(({ violations = [], advisories = [] }) => [...violations, ...advisories].map(({ rule }) => rule)),
      );
    const [was, is] = [brokenIn(library.results), brokenIn(today.results)];
    return { ...library, tested: today.tested?.filter((rule) => was.has(rule) || !is.has(rule)), results };
  });
  const defects = stored.defects.map((defect) => {
    const { workaround, alsoAfter } = DEFECTS.find(({ id }) => id === defect.id) ?? defect;
    const isSame = workaround?.provedBy === defect.workaround?.provedBy;
    return { ...defect, ...(isSame && { workaround }), alsoAfter };
  });
  return { ...stored, defects, libraries };
}

/**
 * Judging is most of what a diff costs. It can be spared where an old library has no partner, and where both sides would
 * give the judge the same input, as they mostly do before and after a patch.
 */
function settledResults(before: Results, after: Results): Map<Result, Result> {
  const partners = pairLibraries(before.libraries, after.libraries);
  const paired = new Set(partners.values());
  const alone = before.libraries.filter((library) => !paired.has(library));
  const settled = new Map(alone.flatMap(({ results }) => results.map((result) => [result, result] as const)));
  if (!sameJson(closedDefects(before), closedDefects(after))) return settled;
  for (const [fresh, old] of partners) {
    if (fresh.version !== old.version || !isJudgedAlike(fresh, old)) continue;
    const earlier = new Map(old.results.map((result) => [result.id, result]));
    for (const result of fresh.results) {
      const twin = earlier.get(result.id);
      if (twin?.trace && result.trace && sameJson(twin.trace, result.trace))
        settled.set(twin, result).set(result, result);
    }
  }
  return settled;
}

/** What got worse, got better or changed. Both sides are judged by today's rules, so only the libraries differ. */
export function diffResults(before: Results, after: Results): Diff {
  const settled = settledResults(before, after);
  return compareResults(judgeAgain(before, judgeInFull, settled), judgeAgain(after, judgeInFull, settled));
}

export async function readBaseline(file: string): Promise<Results> {
  const baseline = await readResultsFile(file);
  if (!baseline.partial) return baseline;
  throw new UserError(
    `${file} cannot be a baseline: it is partial, since its run was interrupted or a shard or a target is missing`,
    'Run the old library again, to the end.',
  );
}

interface MergeOptions {
  rejudge: boolean;
  /** The values of --expect. */
  expect: string[];
  /** The gates of the files that no longer apply. */
  dropped: Dropped;
}

export interface MergedFiles {
  results: Results;
  /** What is missing. */
  gaps: Reason[];
  /** Why files failed against their baselines, which are not at hand here. */
  carried: Reason[];
}

/** Joins the results files of several machines or shards. Files that conflict are refused by name. */
export async function mergeFiles(files: [string, ...string[]], options: MergeOptions): Promise<MergedFiles> {
  const read = async (file: string): Promise<Source> => {
    const stored = withGatesOfOutcome(await readResultsFile(file));
    return { file, results: options.rejudge ? { ...rejudge(stored), outcome: stored.outcome } : withDetail(stored) };
  };
  const sources: [Source, ...Source[]] = [await read(files[0])];
  for (const file of files.slice(1)) sources.push(await read(file));
  const { results, gaps } = merge(sources);
  const missing = missingTargets(options.expect, results.libraries);
  if (missing.length > 0) gaps.push(`--expect: no file has results for ${missing.join(', ')}`);
  // One shard holds a defect's witness, and another may show the defect.
  const whole = withFindings(withCarriedGates(results, sources, options.dropped));
  return {
    results: { ...whole, ...(missing.length > 0 && { partial: true }) },
    gaps: gaps.map((gap): Reason => ({ status: 2, text: `${gap}.` })),
    carried: carriedBaselineReasons(results, sources, options.dropped),
  };
}
