import { messageOf, UserError } from '../model/errors.ts';
import { publicTarget } from '../model/results/command-secrets.ts';
import type { Defect } from '../model/results/defect.ts';
import { FORMAT_VERSION, type Results } from '../model/results/results.ts';
import { withCurrentTraces } from './earlier-traces.ts';
import { markAsLater } from './later-versions.ts';
import { decodeResults, type StoredResults } from './results-codec.ts';
import { readTextFile } from './text-file.ts';

const NAME_ANOTHER = 'Name the results.json that "curl-ws-conformance run" wrote.';
const FETCH_AGAIN = 'Copy or download it again, or repeat the run.';

function parseJson(text: string, file: string): unknown {
  if (!text.trim()) throw new UserError(`the results file ${file} is empty`, FETCH_AGAIN);
  try {
    return JSON.parse(text);
  } catch (error) {
    const opening = text.trimStart().slice(0, 16).split('\n', 1)[0] ?? '';
    if (!opening.startsWith('{')) {
      throw new UserError(`${file} is not a results file: it starts with "${opening}", not with "{"`, NAME_ANOTHER);
    }
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    const endsEarly = position ? Number(position) >= text.trimEnd().length : /end of JSON/.test(messageOf(error));
    if (endsEarly) throw new UserError(`the results file ${file} is truncated: its JSON ends early`, FETCH_AGAIN);
    const where = position
      ? `at line ${text.slice(0, Number(position)).split('\n').length}`
      : `(${messageOf(error).replace(' is not valid JSON', '').replace(/\s+/g, ' ')})`;
    throw new UserError(`the results file ${file} is damaged: it is not valid JSON ${where}`, FETCH_AGAIN);
  }
}

function checkFormat(content: unknown, file: string): void {
  const { formatVersion } = Object(content) as { formatVersion?: unknown };
  if (formatVersion === undefined) {
    throw new UserError(`${file} is not a results file: it has no formatVersion`, NAME_ANOTHER);
  }
  if (typeof formatVersion === 'number' && formatVersion > FORMAT_VERSION) {
    throw new UserError(
      `the results file ${file} has the newer format ${formatVersion}, and this version reads format ${FORMAT_VERSION}`,
      'Upgrade curl-ws-conformance.',
    );
  }
}

/** What a schema cannot say: that each reference leads somewhere, and to one place. */
function brokenReference({ cases, libraries, traces, shard }: StoredResults): string | undefined {
  const ids = new Set(cases.map(({ id }) => id));
  if (ids.size < cases.length) return 'two cases have the same id';
  if (shard && shard.index > shard.count) return `there is no shard ${shard.index}/${shard.count}`;
  for (const { target, results } of libraries) {
    const seen = new Set<string>();
    for (const { id, verdict, trace } of results) {
      const ran = verdict !== 'skip' && verdict !== 'error';
      if (!ids.has(id)) return `${target} has a result for ${id}, which is not among the cases`;
      if (seen.has(id)) return `${target} has two results for ${id}`;
      // An `error` has a trace where that shows that the premise of its case did not hold.
      if ((ran || trace !== undefined) && !traces[trace ?? -1]) return `the trace of ${id} on ${target} is missing`;
      if (verdict === 'skip' && trace !== undefined)
        return `${id} on ${target} has a trace, though its verdict is ${verdict}`;
      seen.add(id);
    }
  }
  return undefined;
}

/** A file of format 1 fits the schema of format 2. `withCurrentTraces` converts what it means. */
function asFormat2(content: object): object {
  return 'formatVersion' in content && content.formatVersion === 1 ? { ...content, formatVersion: 2 } : content;
}

/** Earlier versions stored a command and a withheld variable as they were. Named as today, its libraries still pair. */
function withoutSecrets(library: StoredResults['libraries'][number]): StoredResults['libraries'][number] {
  const [target, path] = [publicTarget(library.target).name, publicTarget(library.path).name];
  const notes = library.notes.map((note) => note.replace(/(?<=To hand it over, add --env \w+=).*/s, 'VALUE.'));
  return { ...library, target, path, notes };
}

/** Results that were written before `closedByUser` existed have only the sentence. */
function withClosureMarked(defect: Defect): Defect {
  const saysSo = defect.ranges.some(({ fixedIn }) =>
    defect.impact.includes(` Fixed in ${fixedIn}, by the defects file: `),
  );
  return saysSo ? { ...defect, closedByUser: true } : defect;
}

/** Checks the text of a results file in full. `file` names it in errors. */
export async function parseResults(text: string, file: string): Promise<Results> {
  const parsed = parseJson(text, file);
  checkFormat(parsed, file);
  const content = asFormat2(parsed as object);
  const [{ resultsSchema }, { partsOfLaterVersions }] = await Promise.all([
    import('./results-schema.ts'),
    import('./trace-schema.ts'),
  ]);
  const [issue] = resultsSchema.safeParse(content).error?.issues ?? [];
  // The content itself is used and not zod's copy, so that fields of a later version are kept.
  const stored = content as StoredResults;
  const problem = issue ? `at ${issue.path.join('.')}: ${issue.message}` : brokenReference(stored);
  if (problem) throw new UserError(`the results file ${file} is damaged: ${problem}`, FETCH_AGAIN);
  for (const part of partsOfLaterVersions(stored)) markAsLater(part);
  const libraries = stored.libraries.map(withoutSecrets);
  return withCurrentTraces(decodeResults({ ...stored, libraries, defects: stored.defects.map(withClosureMarked) }));
}

export async function readResultsFile(path: string): Promise<Results> {
  return parseResults(await readTextFile(path, 'results file'), path);
}
