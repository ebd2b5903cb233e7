import { deflateSync } from 'node:zlib';
import type { Diff } from '../../compare/diff.ts';
import { outcomeOf } from '../../compare/gates.ts';
import { SUITE_VERSION } from '../../model/package.ts';
import type { Result, Results, Violation } from '../../model/results/results.ts';
import type { Trace } from '../../model/trace/trace.ts';
import { causesOf, describeCause } from '../causes/causes.ts';
import { programFindings } from '../program-findings.ts';
import { uncheckedIn } from '../unchecked.ts';
import { CASES_PER_BLOCK, type Cell, type PackedCase, type Summary } from './data.ts';
import { packTrace } from './events.ts';

const MOST_CAUSES = 30;

/** The position of a key among those seen so far. */
function intern<Key>(seen: Map<Key, number>, key: Key): number {
  const index = seen.get(key) ?? seen.size;
  seen.set(key, index);
  return index;
}

function cellOf(result: Result): Cell {
  const { verdict, defects = [], violations = [], advisories = [], unjudged = 0, outOfRange = [] } = result;
  const rules = (list: Violation[]): string[] => [...new Set(list.map(({ rule }) => rule))].sort();
  return {
    verdict,
    defects: [...defects].sort(),
    failed: rules(violations.filter(({ defect }) => !defect)),
    predicted: rules(violations).flatMap((rule) => {
      const causes = new Set(violations.flatMap((each) => (each.rule === rule && each.defect) || []));
      return [...causes].map((defect): [string, string] => [rule, defect]);
    }),
    advised: rules(advisories),
    unjudged,
    unchecked: uncheckedIn(result),
    outOfRange,
  };
}

const CLEAN_PASS = JSON.stringify(cellOf({ id: '', verdict: 'pass' }));

function outcomeJson(result: Result): string {
  const clean = result.verdict === 'pass' && !result.advisories?.length && !result.unjudged && !result.unchecked;
  return clean ? CLEAN_PASS : JSON.stringify(cellOf(result));
}

/** A PackedCase as JSON, and each library's outcome. A judgement is serialized once, as its key and its text. */
function packCase(
  { script, client }: Pick<PackedCase, 'script' | 'client'>,
  results: (Result | undefined)[],
  outcomes: Map<string, number>,
): { json: string; row: number[] } {
  const traces = new Map<Trace, number>();
  const judgements = new Map<string, number>();
  const outcomeOfJudgement: number[] = [];
  const runs: PackedCase['runs'] = results.map((result) => {
    if (!result) return null;
    const { id: _, trace, ...judgement } = result;
    const index = intern(judgements, JSON.stringify(judgement));
    outcomeOfJudgement[index] ??= intern(outcomes, outcomeJson(result));
    return [index, trace ? intern(traces, trace) : -1];
  });
  const rest: Omit<PackedCase, 'judgements' | 'traces'> = { script, client, runs };
  const packed = [...traces.keys()].map((trace) => JSON.stringify(packTrace(trace)));
  return {
    json: `{"judgements":[${[...judgements.keys()].join()}],"traces":[${packed.join()}],${JSON.stringify(rest).slice(1)}`,
    row: runs.map((run) => (run && outcomeOfJudgement[run[0]]) ?? -1),
  };
}

/** Level 3 is the best of zlib's fast levels: the next takes twice as long. */
function compress(json: string): string {
  return deflateSync(json, { level: 3 }).toString('base64');
}

/** The text of the page's data element. Being base64, nothing in it can end that element. */
export function pack(results: Results, diff?: Diff): string {
  const byId = results.libraries.map((library) => new Map(library.results.map((result) => [result.id, result])));
  const outcomes = new Map<string, number>();
  const rows: number[][] = [];
  const blocks: string[] = [];
  for (let start = 0; start < results.cases.length; start += CASES_PER_BLOCK) {
    const packed = results.cases.slice(start, start + CASES_PER_BLOCK).map(({ id, script, client }, at, block) => {
      const ofCase = byId.map((map) => map.get(id));
      return packCase({ script: script === block[at - 1]?.script ? undefined : script, client }, ofCase, outcomes);
    });
    rows.push(...packed.map(({ row }) => row));
    blocks.push(compress(`[${packed.map(({ json }) => json).join()}]`));
  }
  const summary: Summary = {
    ...results,
    cases: results.cases.map(({ id, about, client }) => ({ id, about, driver: client.driver })),
    libraries: results.libraries.map(({ results: own, times: _times, ...library }, index) => ({
      ...library,
      notes: [...programFindings({ ...library, results: own }, results.defects), ...library.notes],
      outcomes: rows.map((row) => row[index] ?? -1),
    })),
    outcomes: [...outcomes.keys()].map((json) => JSON.parse(json) as Cell),
    outcome: outcomeOf(results, diff),
    diff,
    causes: causesOf(results, diff)
      .slice(0, MOST_CAUSES)
      .map((cause) => {
        const [{ library, result }] = cause.failures;
        return {
          text: describeCause(cause),
          inCommon: cause.inCommon(),
          id: result.id,
          library: results.libraries.indexOf(library),
        };
      }),
    drawnBy: SUITE_VERSION,
  };
  return [compress(JSON.stringify(summary)), ...blocks].join('\n');
}
