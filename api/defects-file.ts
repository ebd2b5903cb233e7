import { dirname, isAbsolute, join } from 'node:path';
import { isFailure } from '../compare/library-facts.ts';
import { type AcceptanceEntry, defectsDocument, type FixEntry } from '../formats/defects-format.ts';
import { Mistake, quoted, readDocuments, type Value } from '../formats/document.ts';
import { readAs } from '../formats/read-shape.ts';
import { readResultsFile } from '../formats/results-file.ts';
import { suggestion } from '../formats/spellings.ts';
import { DEFECTS } from '../judge/defects/index.ts';
import { globMatcher } from '../model/case/glob.ts';
import { SUITE_VERSION } from '../model/package.ts';
import {
  ACCEPTED_PREFIX,
  accept,
  acceptedDefect,
  type Cover,
  closedByUser,
  finderOf,
  isAccepted,
} from '../model/results/acceptance.ts';
import { type Defect, defectsNamed } from '../model/results/defect.ts';
import { compareReleases } from '../model/results/release.ts';
import type { Results, Violation } from '../model/results/results.ts';
import { listsAllFailures, type Result } from '../model/results/results.ts';
import { describeViolation } from '../model/text/wording.ts';
import { placeOf } from '../reports/failure.ts';
import { withFindings } from './findings.ts';
import { rejudge } from './results.ts';

/** Its id starts with `accepted-`. */
export interface Acceptance extends Cover {
  reason: string;
  covers(version: string, caseId: string, violation: Violation): boolean;
}

export interface DefectsFile {
  /** The known defects, with the ranges closed that the file closes. */
  defects: Defect[];
  acceptances: Acceptance[];
  /** The results files that the acceptances were read from. */
  sources: string[];
}

type Matcher = (caseId: string, violation: Violation) => boolean;

function closeRange(defects: Defect[], { defect: name, in: release, reason }: FixEntry): Defect[] {
  const named = defectsNamed(name.value, defects);
  if (named.length === 0) {
    const ids = defects.flatMap(({ id, cves }) => [id, ...cves]);
    throw new Mistake(name, `unknown defect ${quoted(name.value)}`, suggestion(name.value, ids));
  }
  return defects.map((defect) => {
    if (!named.includes(defect)) return defect;
    // A -DEV tree can bring a defect and fix it again under one version.
    const range = defect.ranges.findLast(({ from }) => compareReleases(from, release) <= 0);
    if (!range) {
      const cause = `${defect.id} cannot be fixed in ${release}, since it starts in ${defect.ranges[0]?.from}`;
      throw new Mistake(name, cause, 'Name the first release that no longer has it.');
    }
    // The file keeps working once a later version of the suite has closed the range itself.
    if (range.fixedIn && compareReleases(range.fixedIn, release) < 0) return defect;
    const ranges = defect.ranges.map((each) =>
      each === range ? { ...range, fixedIn: release, firm: true as const } : each,
    );
    return closedByUser(defect, ranges, release, reason);
  });
}

function listedViolations(listed: NonNullable<AcceptanceEntry['violations']>, at: { line: number }): Matcher {
  const odd = listed.find((each) => typeof each === 'string' && !/^(frame|transfer)\b.*: expected .*, got /.test(each));
  if (listed.length === 0 || typeof odd === 'string') {
    const cause = typeof odd === 'string' ? `${quoted(odd)} is not a violation` : 'no violation is listed';
    throw new Mistake(at, cause, 'Paste the lines of the failure that say "expected …, got …".');
  }
  const lines = new Set(listed.filter((each) => typeof each === 'string'));
  const find = finderOf(listed.filter((each) => typeof each !== 'string'));
  return (_, violation) =>
    [violation, { ...violation, difference: undefined }].some((each) =>
      lines.has(`${placeOf(each)} ${describeViolation(each)}`.replace(/\s+/g, ' ').trim()),
    ) || find(violation) !== undefined;
}

/** For each case, what failed in it on any library. Those of an earlier acceptance count, so that a file can be renewed. */
function failuresIn({ libraries }: Results): Map<string, Violation[]> {
  const failures = new Map<string, Violation[]>();
  for (const { id, violations = [] } of libraries.flatMap(({ results }) => results)) {
    const unpredicted = violations.filter(isFailure);
    if (unpredicted.length) failures.set(id, (failures.get(id) ?? []).concat(unpredicted));
  }
  return failures;
}

function recordedViolations(stored: Results, globs: string[], at: { line: number }): Matcher {
  const recorded = failuresIn(stored);
  const failed = [...recorded.keys()];
  const idle = globs.find((glob) => !failed.some(globMatcher(glob)));
  if (idle) {
    const remedy = failed.length
      ? suggestion(idle, failed)
      : 'No case fails in them. Name results in which those cases fail.';
    throw new Mistake(at, `those results have no failure in ${quoted(idle)}`, remedy);
  }
  // What was accepted is what the library did, so also what a later judge finds wrong with that.
  const today = stored.suiteVersion === SUITE_VERSION ? undefined : failuresIn(rejudge(stored));
  const ids = new Set([...failed, ...(today?.keys() ?? [])]);
  const finders = new Map([...ids].map((id) => [id, finderOf((recorded.get(id) ?? []).concat(today?.get(id) ?? []))]));
  return (caseId, violation) => finders.get(caseId)?.(violation) !== undefined;
}

async function interpret(documents: Value[], folder: string): Promise<DefectsFile> {
  const parts = documents.map((document) => readAs(defectsDocument, document, 'the file'));
  const defects = parts.flatMap(({ fixed = [] }) => fixed).reduce(closeRange, DEFECTS);
  const acceptances: Acceptance[] = [];
  const sources: string[] = [];
  for (const entry of parts.flatMap(({ accepted = [] }) => accepted)) {
    const { id: name = `${acceptances.length + 1}`, reason, cases, releases, violations, results } = entry.value;
    const id = isAccepted(name) ? name : ACCEPTED_PREFIX + name;
    if (acceptances.some((each) => each.id === id)) throw new Mistake(entry, `${id} is used twice`, 'Rename one.');
    const source = results && (isAbsolute(results) ? results : join(folder, results));
    if (source) sources.push(source);
    const stored = source ? await readResultsFile(source) : undefined;
    const matches = stored ? recordedViolations(stored, cases, entry) : listedViolations(violations ?? [], entry);
    const globs = cases.map(globMatcher);
    const covers: Acceptance['covers'] = (version, caseId, violation) =>
      (releases?.some((release) => compareReleases(release, version) === 0) ?? true) &&
      globs.some((glob) => glob(caseId)) &&
      matches(caseId, violation);
    acceptances.push({ id, reason, covers, isWhole: stored !== undefined && listsAllFailures(stored) });
  }
  return { defects, acceptances, sources };
}

export function readDefectsFile(path: string): Promise<DefectsFile> {
  return readDocuments(path, 'defects file', (documents) => interpret(documents, dirname(path)));
}

export const acceptFailure = (result: Result, version: string, { acceptances }: DefectsFile): Result =>
  accept(result, (violation) => acceptances.find(({ covers }) => covers(version, result.id, violation)));

/** These results with each accepted failure `known`, and a defect for each acceptance that was needed. */
export function acceptFailures(results: Results, file: DefectsFile): Results {
  const libraries = results.libraries.map((library) => ({
    ...library,
    results: library.results.map((result) => acceptFailure(result, library.version, file)),
  }));
  const all = libraries.flatMap((library) => library.results);
  const needed = new Map(
    file.acceptances.flatMap(({ id, reason }) => {
      const first = all.find(({ defects }) => defects?.includes(id));
      return first ? [[id, acceptedDefect(id, reason, first.id)] as const] : [];
    }),
  );
  const accepted = {
    ...results,
    libraries,
    defects: [...results.defects.filter(({ id }) => !needed.has(id)), ...needed.values()],
  };
  return needed.size > 0 ? withFindings(accepted) : accepted;
}
