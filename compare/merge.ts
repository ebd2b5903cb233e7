import { createHash } from 'node:crypto';
import { UserError } from '../model/errors.ts';
import { joinGates } from '../model/results/outcome.ts';
import { isJudgedAlike } from '../model/results/provenance.ts';
import { compareReleases } from '../model/results/release.ts';
import type { Library, Result, Results } from '../model/results/results.ts';
import { caseOf } from '../model/results/results.ts';
import { sameJson } from '../model/same-json.ts';
import { groupBy, libraryLabel, someOf } from '../model/text/wording.ts';
import type { Trace } from '../model/trace/trace.ts';
import { compareBehaviour, type Run } from './compare-case.ts';
import { sameCase } from './compare-results.ts';
import { factsOf, type LibraryFacts } from './library-facts.ts';

export interface Source {
  file: string;
  results: Results;
}

export interface Merged {
  results: Results;
  /** A sentence for each library that lacks a shard. */
  gaps: string[];
}

/** One library, as one file has it. */
interface Part extends Source {
  library: Library;
}

function conflict(a: { file: string }, b: { file: string }, cause: string, remedy: string): UserError {
  return new UserError(`${a.file} and ${b.file} conflict: ${cause}`, remedy);
}

/** The first of each id. `clash` throws for one that cannot stand beside the first. */
function union<S extends Source, T extends { id: string }>(
  sources: S[],
  itemsOf: (source: S) => T[],
  clash: (first: T, later: T, from: [S, S]) => void = () => {},
): T[] {
  const found = new Map<string, { item: T; source: S }>();
  for (const source of sources) {
    for (const item of itemsOf(source)) {
      const first = found.get(item.id);
      if (first) clash(first.item, item, [first.source, source]);
      else found.set(item.id, { item, source });
    }
  }
  return [...found.values()].map(({ item }) => item);
}

/** conda writes the cache's path into a library, so one release has another checksum on each machine. */
export function buildOf({ target, version, versionString, system, sha256 }: Library): string {
  return `${target}\0${target === version ? `${versionString}\0${system}` : sha256}`;
}

/** `system` is another library on each machine. Any other name stands for one build on one kind of system. */
function refuseNamesakes(builds: [Part, ...Part[]][]): void {
  const named = builds.map(([first]) => first).filter(({ library }) => library.target !== 'system');
  for (const [a, b] of groupBy(named, ({ library }) => `${library.target}\0${library.system}`).values()) {
    if (!b || a.file === b.file) continue;
    const remedy = 'To compare them use "diff". To show both, run them under different paths.';
    throw conflict(a, b, `they hold different builds under the one name ${a.library.target}`, remedy);
  }
}

function refuseOtherSettings([first, ...others]: [Part, ...Part[]]): void {
  const { library } = first;
  const other = others.find(
    (part) => !isJudgedAlike(part.library, library) || !sameJson(part.library.env ?? {}, library.env ?? {}),
  );
  if (!other) return;
  const cause = `they ran ${libraryLabel(library)} with different --as-version, --source, --has-fix or --env`;
  throw conflict(first, other, cause, 'Use the same for all, or compare them with "diff".');
}

/** A sentence on the shards of one library that no file holds. */
function missingShards(parts: Part[]): string[] {
  const shards = parts.flatMap(({ file, results: { shard } }) => (shard ? [{ file, ...shard }] : []));
  const [first] = shards;
  const other = shards.find(({ count }) => count !== first?.count);
  if (first && other) {
    const cause = `one is a shard of ${first.count} and the other a shard of ${other.count}`;
    throw conflict(first, other, cause, 'Merge the shards of one run.');
  }
  if (!first || shards.length < parts.length) return [];
  const present = new Set(shards.map(({ index }) => index));
  const missing: string[] = [];
  for (let index = 1; index <= first.count; index++) if (!present.has(index)) missing.push(`${index}/${first.count}`);
  if (missing.length === 0) return [];
  return [missing.length > 1 ? `shards ${someOf(missing, 20)} are missing` : `shard ${missing[0]} is missing`];
}

function joinResults(parts: Part[]): Result[] {
  const allFacts = new Map(parts.map((part) => [part, factsOf(part.library, part.results.defects)]));
  const runOf = (result: Result, part: Part): Run => ({ result, facts: allFacts.get(part) as LibraryFacts });
  return union(
    parts,
    ({ library }) => library.results,
    (first, later, [a, b]) => {
      const testCase = caseOf(a.results, first.id);
      const difference = testCase && compareBehaviour(testCase, runOf(first, a), runOf(later, b));
      const [change] = difference?.what ?? [];
      if (difference ? difference.direction === 'by-chance' : first.verdict === later.verdict) return;
      const how =
        first.verdict === later.verdict ? `the second ${change}` : `${first.verdict} against ${later.verdict}`;
      const cause = `they disagree on ${first.id} for ${libraryLabel(a.library)} (${how})`;
      throw conflict(a, b, cause, 'Leave one out, or compare them with "diff".');
    },
  );
}

/** What was noted of one library while its shards ran. */
function joinNotes(shards: Library[]): Pick<Library, 'tested' | 'times' | 'gates'> {
  const isTold = shards.every(({ tested }) => tested);
  const times = shards.flatMap((shard) => Object.entries(shard.times ?? {}));
  return {
    tested: isTold ? [...new Set(shards.flatMap(({ tested = [] }) => tested))].sort() : undefined,
    times: times.length > 0 ? Object.fromEntries(times) : undefined,
    gates: joinGates(shards.map(({ gates }) => gates)),
  };
}

/** Gives equal traces of different files one object, so that they are stored once. */
function traceSharer(): (result: Result) => Result {
  const byDigest = new Map<string, Trace>();
  const shared = new Map<Trace, Trace>();
  return (result) => {
    const { trace } = result;
    if (!trace) return result;
    if (!shared.has(trace)) {
      const digest = createHash('sha256').update(JSON.stringify(trace)).digest('base64');
      shared.set(trace, byDigest.get(digest) ?? trace);
      if (!byDigest.has(digest)) byDigest.set(digest, trace);
    }
    return { ...result, trace: shared.get(trace) };
  };
}

/** Joins the files of several machines or shards. The states of the defects are left for the judge to work out again. */
export function merge(sources: [Source, ...Source[]]): Merged {
  const [first] = sources;
  const ofOtherSuite = sources.find(({ results }) => results.suiteVersion !== first.results.suiteVersion);
  if (ofOtherSuite) {
    const cause = `versions ${first.results.suiteVersion} and ${ofOtherSuite.results.suiteVersion} of the suite judged them`;
    throw conflict(first, ofOtherSuite, cause, 'Add --rejudge to judge both by the rules of today.');
  }
  const cases = union(
    sources,
    ({ results }) => results.cases,
    (one, other, [a, b]) => {
      if (!sameCase(one, other))
        throw conflict(a, b, `${one.id} names a different case in each`, 'Use one case file for all.');
    },
  );
  const defects = union(
    sources,
    ({ results }) => results.defects,
    (one, other, [a, b]) => {
      if (sameJson(one.ranges, other.ranges)) return;
      throw conflict(a, b, `they give ${one.id} different releases`, 'Use the same --defects for all.');
    },
  );

  const parts = sources.flatMap((source) => source.results.libraries.map((library) => ({ ...source, library })));
  const builds = [...groupBy(parts, ({ library }) => buildOf(library)).values()];
  refuseNamesakes(builds);
  builds.forEach(refuseOtherSettings);
  const gaps = builds.map(missingShards);
  // Files of one and the same shard stay that shard, and can still be merged with the others.
  const oneShard = sources.every(({ results }) => sameJson(results.shard ?? {}, first.results.shard ?? {}));
  const shard = oneShard ? first.results.shard : undefined;
  // Shards deal the cases out in turn, so only sorting brings a topic's cases together again.
  if (!oneShard) cases.sort((a, b) => (a.id < b.id ? -1 : 1));
  const places = new Map(cases.map(({ id }, place) => [id, place]));
  const share = traceSharer();
  const libraries = builds.map((build, index) => ({
    ...build[0].library,
    ...joinNotes(build.map(({ library }) => library)),
    notes: [...new Set([...build.flatMap(({ library }) => library.notes), ...(shard ? [] : (gaps[index] ?? []))])],
    results: joinResults(build)
      .map(share)
      .sort((a, b) => (places.get(a.id) ?? 0) - (places.get(b.id) ?? 0)),
  }));

  if (sources.length > 1) libraries.sort((a, b) => compareReleases(a.version, b.version));

  const partial = (!shard && gaps.flat().length > 0) || sources.some(({ results }) => results.partial);
  const rules = union(sources, ({ results }) => results.rules);
  const openMatters = first.results.openMatters && union(sources, ({ results }) => results.openMatters ?? []);
  const selectedFrom = Math.max(...sources.map(({ results }) => results.selectedFrom ?? 0)) || undefined;
  // The outcome of a part is not that of the whole.
  const { shard: _shard, outcome: _outcome, ...head } = { ...first.results, openMatters, selectedFrom };
  return {
    results: { ...head, ...(partial && { partial }), ...(shard && { shard }), rules, defects, cases, libraries },
    gaps: builds.flatMap(([{ library }], index) => gaps[index]?.map((gap) => `${libraryLabel(library)}: ${gap}`) ?? []),
  };
}
