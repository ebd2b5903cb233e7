import { deflateSync } from 'node:zlib';
import type { Diff } from '../../compare/diff.ts';
import { outcomeOf } from '../../compare/gates.ts';
import { isFromLaterVersion } from '../../formats/later-versions.ts';
import { encodeResults } from '../../formats/results-codec.ts';
import type { Case } from '../../model/case/case.ts';
import { DRIVERS } from '../../model/case/drivers.ts';
import { trafficOf } from '../../model/obligations/traffic.ts';
import { SUITE_VERSION } from '../../model/package.ts';
import type { Result, Results, Violation } from '../../model/results/results.ts';
import { causesOf, describeCause } from '../causes/causes.ts';
import { programFindings } from '../program-findings.ts';
import { uncheckedIn } from '../unchecked.ts';
import { CASES_PER_BLOCK, type CaseSummary, type Cell, type Summary } from './data.ts';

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

function summaryOf(testCase: Case): CaseSummary {
  const { id, about, client } = testCase;
  // Neither a client program's case nor one of a later version can prove a plan.
  const isUnderstood = DRIVERS.includes(client.driver) && !isFromLaterVersion(testCase);
  const uses = isUnderstood ? trafficOf(testCase) : undefined;
  return { id, about, driver: client.driver, uses, ownPongs: client.noAutoPong || undefined };
}

/** Level 3 is the best of zlib's fast levels: the next takes twice as long. */
function compress(json: string): string {
  return deflateSync(json, { level: 3 }).toString('base64');
}

/** The text of the page's data element. Being base64, nothing in it can end that element. */
export function pack(results: Results, diff?: Diff): string {
  const byId = results.libraries.map((library) => new Map(library.results.map((result) => [result.id, result])));
  const outcomes = new Map<string, number>();
  const blocks: string[] = [];
  for (let start = 0; start < results.cases.length; start += CASES_PER_BLOCK) {
    const cases = results.cases.slice(start, start + CASES_PER_BLOCK);
    const libraries = results.libraries.map(({ target }, index) => ({
      target,
      results: cases.flatMap(({ id }) => byId[index]?.get(id) ?? []),
    }));
    blocks.push(compress([...encodeResults({ cases, libraries })].join('')));
  }
  const cellIndex = (result?: Result): number => (result ? intern(outcomes, JSON.stringify(cellOf(result))) : -1);
  const summary: Summary = {
    ...results,
    cases: results.cases.map(summaryOf),
    libraries: results.libraries.map(({ results: own, times: _times, ...library }, index) => ({
      ...library,
      notes: [...programFindings({ ...library, results: own }, results.defects), ...library.notes],
      outcomes: results.cases.map(({ id }) => cellIndex(byId[index]?.get(id))),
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
