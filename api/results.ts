import { compareResults } from '../compare/compare-results.ts';
import type { Diff } from '../compare/diff.ts';
import { type Merged, merge, type Source } from '../compare/merge.ts';
import { pairLibraries } from '../compare/pairing.ts';
import { RELEASES } from '../fixtures/releases.ts';
import { isFromLaterVersion } from '../formats/later-versions.ts';
import { readResultsFile } from '../formats/results-file.ts';
import { DEFECTS } from '../judge/defects/index.ts';
import { fixedDefects } from '../judge/fixed.ts';
import { judge, judgeInFull } from '../judge/judge.ts';
import { rulesFor } from '../judge/programs/rules.ts';
import { acceptAgain, isAccepted, isClosedByUser } from '../model/acceptance.ts';
import type { Defect } from '../model/defect.ts';
import { UserError } from '../model/errors.ts';
import { SUITE_VERSION } from '../model/package.ts';
import type { Library, Result, Results } from '../model/results.ts';
import { caseOf, listsAllFailures } from '../model/results.ts';
import { sameJson } from '../model/same-json.ts';

export type { Diff, Results };
export { readResultsFile as readResults };

function withFixed(library: Library, defects: Defect[]): Library {
  return { ...library, fixed: fixedDefects(library.version, library.results, defects) };
}

const closedDefects = ({ defects }: Results): Defect[] => defects.filter(isClosedByUser);

/** `settled` gives, for a result that needs no judging, the one to put in its place. */
function judgeAgain(stored: Results, judging: typeof judge, settled?: Map<Result, Result>): Results {
  const closed = closedDefects(stored);
  const known = DEFECTS.map((defect) => closed.find(({ id }) => id === defect.id) ?? defect);
  const libraries = stored.libraries.map((library) => {
    const results = library.results.map((result) => {
      const { id, trace } = result;
      const [testCase, standIn] = [caseOf(stored, id), settled?.get(result)];
      if (standIn || !trace || !testCase || isFromLaterVersion(testCase, trace)) return standIn ?? result;
      return acceptAgain(
        { id, ...judging(testCase, trace, library.version, known), trace },
        result,
        listsAllFailures(stored),
      );
    });
    return withFixed({ ...library, results }, known);
  });
  const defects = [...known, ...stored.defects.filter(({ id }) => isAccepted(id))];
  return {
    ...stored,
    suiteVersion: SUITE_VERSION,
    ...rulesFor(stored.cases),
    defects,
    releases: RELEASES,
    libraries,
  };
}

/** Applies today's rules and defects to the stored traces. What `--defects` closed or accepted stays so. */
export function rejudge(stored: Results): Results {
  return judgeAgain(stored, judge);
}

/**
 * Judging is most of what a diff costs. It can be spared where a library has no partner, and where both sides would
 * give the judge the same input, as they mostly do before and after a patch.
 */
function settledResults(before: Results, after: Results): Map<Result, Result> {
  const partners = pairLibraries(before.libraries, after.libraries);
  const paired = new Set([...partners].flat());
  const alone = [...before.libraries, ...after.libraries].filter((library) => !paired.has(library));
  const settled = new Map(alone.flatMap(({ results }) => results.map((result) => [result, result] as const)));
  if (!sameJson(closedDefects(before), closedDefects(after))) return settled;
  for (const [fresh, old] of partners) {
    if (fresh.version !== old.version) continue;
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
    `${file} cannot be a baseline: it is partial, since its run was interrupted or a shard is missing`,
    'Run the old library again, to the end.',
  );
}

/** Joins the results files of several machines or shards. Files that conflict are refused by name. */
export async function mergeFiles(files: [string, ...string[]], rejudged: boolean): Promise<Merged> {
  const read = async (file: string): Promise<Source> => {
    const results = await readResultsFile(file);
    return { file, results: rejudged ? rejudge(results) : results };
  };
  const sources: [Source, ...Source[]] = [await read(files[0])];
  for (const file of files.slice(1)) sources.push(await read(file));
  const { results, gaps } = merge(sources);
  // One shard holds a defect's witness, and another may show the defect.
  const libraries = results.libraries.map((library) => withFixed(library, results.defects));
  return { results: { ...results, libraries }, gaps };
}
