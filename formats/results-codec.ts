import type { Library, Result, Results } from '../model/results/results.ts';
import { FORMAT_VERSION } from '../model/results/results.ts';
import type { Trace } from '../model/trace/trace.ts';

/** `trace` is an index into the file's `traces`. */
export type StoredResult = Omit<Result, 'trace'> & { trace?: number };
export type StoredLibrary = Omit<Library, 'results'> & { results: StoredResult[] };
/** The content of results.json. */
export type StoredResults = Omit<Results, 'libraries'> & { libraries: StoredLibrary[]; traces: Trace[] };

/** The least that can be encoded: some cases, and each library's results for them. */
export type ResultsPart = Pick<Results, 'cases'> & { libraries: Pick<Library, 'target' | 'results'>[] };

function* jsonList<T>(items: Iterable<T>, pieces: (item: T) => Iterable<string>): Generator<string> {
  let separator = '\n';
  yield '[';
  for (const item of items) {
    yield separator;
    yield* pieces(item);
    separator = ',\n';
  }
  yield '\n]';
}

const whole = (value: unknown): string[] => [JSON.stringify(value)];
const leftOpen = (value: object): string => JSON.stringify(value).slice(0, -1);

/** The text of results.json in small pieces, one line for each result. A shared trace object is stored once. */
export function* encodeResults(results: ResultsPart & Partial<Omit<Results, 'libraries'>>): Generator<string> {
  const { suiteVersion, outcome, rules, openMatters, defects, releases, cases, libraries, ...head } = results;
  const traces = new Map<Trace, number>();
  const stored = (result: Result): string[] => {
    const { trace } = result;
    if (trace && !traces.has(trace)) traces.set(trace, traces.size);
    return whole({ ...result, trace: trace && traces.get(trace) });
  };

  yield leftOpen({ formatVersion: FORMAT_VERSION, suiteVersion, ...head });
  if (outcome) yield `,\n"outcome":${JSON.stringify(outcome)}`;
  yield ',\n"libraries":';
  yield* jsonList(libraries, function* ({ results, ...identity }) {
    yield `${leftOpen(identity)},"results":`;
    yield* jsonList(results, stored);
    yield '}';
  });
  for (const [name, list] of Object.entries({ rules, openMatters, defects, releases, cases })) {
    if (!list) continue;
    yield `,\n"${name}":`;
    yield* jsonList<unknown>(list, whole);
  }
  yield ',\n"traces":';
  yield* jsonList(traces.keys(), (trace) => [JSON.stringify(trace)]);
  yield '}\n';
}

/** Puts the traces back in their results. It trusts its input: results-file.ts checks a file first. */
export function decodeResults({ traces, libraries, ...rest }: StoredResults): Results {
  const restored = ({ trace, ...result }: StoredResult): Result =>
    trace === undefined ? result : { ...result, trace: traces[trace] };
  return { ...rest, libraries: libraries.map((library) => ({ ...library, results: library.results.map(restored) })) };
}
