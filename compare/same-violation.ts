// Whether a violation of one run is one that another run has too. Up to the first chunk that the two runs cut
// differently, that can be told exactly. After it, only the frame and the values under one expectation compare.
import type { Case } from '../model/case/case.ts';
import type { Result, Violation } from '../model/results/results.ts';
import { groupBy } from '../model/text/wording.ts';
import { type ChunkEvent, CODE, type Transfer } from '../model/trace/trace.ts';

/** Where the violations of one result lie among its chunks. */
interface Places {
  chunks: ChunkEvent[][];
  /** How many chunk events of its transfer there are up to this violation. */
  of(violation: Violation): number;
  /** The same for one that a chunk shows. Where any other event falls among the chunks is a matter of timing. */
  chunkOf(violation: Violation): number | undefined;
}

function placesIn({ trace }: Result): Places {
  const transfers = trace?.transfers ?? [];
  const counts = transfers.map(({ events }) => {
    let count = 0;
    return events.map(({ is }) => (is === 'chunk' ? ++count : count));
  });
  // One that no event shows may depend on all of them.
  const of: Places['of'] = ({ transfer = 0, event = -1 }) => counts[transfer]?.[event] ?? Number.POSITIVE_INFINITY;
  return {
    chunks: transfers.map(({ events }) => events.filter((event) => event.is === 'chunk')),
    of,
    chunkOf: (violation) =>
      transfers[violation.transfer ?? 0]?.events[violation.event ?? -1]?.is === 'chunk' ? of(violation) : undefined,
  };
}

/** Uninitialised memory gives another such number in every run. */
function isGarbage({ field, values }: Violation): boolean {
  const [expected, observed] = [Number(values?.expected), Number(values?.observed)];
  return field === 'flags' ? observed < 0 || observed > 0xff : Math.abs(observed - expected) > 2 ** 20;
}

/** Not every stored violation has `values`. */
const hasValues = ({ field, values }: Violation): boolean =>
  values !== undefined || ['flags', 'age', 'offset', 'bytesleft', 'len'].includes(field);

const sameValue = (a: Violation, b: Violation): boolean =>
  !hasValues(a) || a.observed === b.observed || (isGarbage(a) && isGarbage(b));

/** A reset discards some of what the client sent, and how much is a matter of timing. */
function heardAll({ script }: Case, transfer: Transfer | undefined): boolean {
  const end = transfer?.events.find((event) => event.is === 'end');
  return !script.end && (end?.code === CODE.OK || end?.code === CODE.GOT_NOTHING);
}

export interface Alignment {
  /** Whether the two runs cut any chunk differently. */
  cutsDiffer: boolean;
  /** Whether the other run had cut every chunk alike up to this violation. */
  isExact(violation: Violation): boolean;
  /** Those of these violations that are not among those of the other run. */
  lackingIn(others: Violation[], violations: Violation[]): Violation[];
}

/** Sets the violations of `result` against those of `other`. */
export function alignmentOf(testCase: Case, result: Result, other: Result): Alignment {
  const [here, there] = [placesIn(result), placesIn(other)];
  const alikeUpTo = here.chunks.map((chunks, transfer) => {
    const theirs = there.chunks[transfer];
    if (!theirs) return -1;
    const knowsReads = result.trace?.transfers[transfer]?.readsKnown && other.trace?.transfers[transfer]?.readsKnown;
    const differs = chunks.findIndex(({ size, times, read }, at) => {
      const twin = theirs[at];
      return size !== twin?.size || times !== twin.times || (knowsReads && read !== twin.read);
    });
    return differs >= 0 ? differs : theirs.length > chunks.length ? chunks.length : Number.POSITIVE_INFINITY;
  });
  const isExact = (violation: Violation): boolean =>
    here.of(violation) <= (alikeUpTo[violation.transfer ?? 0] ?? Number.POSITIVE_INFINITY);

  // Which of several parallel transfers meets a fault is a matter of timing.
  const { parallel } = testCase.client;
  const keyOf = ({ rule, field, frame, transfer = 0 }: Violation): string =>
    `${rule} ${field} ${frame} ${parallel ? 0 : transfer}`;
  const isCountable = ({ event, transfer = 0 }: Violation): boolean =>
    event !== undefined || [result, other].every(({ trace }) => heardAll(testCase, trace?.transfers[transfer]));

  function lackingIn(others: Violation[], violations: Violation[]): Violation[] {
    const byFrame = groupBy(others, keyOf);
    const byExpectation = groupBy(others, (each) => `${keyOf(each)} ${each.expected}`);
    const unpaired = groupBy(others, (each) => `${keyOf(each)} ${there.chunkOf(each)}`);
    return violations.filter((violation) => {
      const key = keyOf(violation);
      if (parallel || !isExact(violation) || !isCountable(violation)) {
        const comparable = byExpectation.get(`${key} ${violation.expected}`);
        return (
          !byFrame.has(key) || (comparable !== undefined && !comparable.some((each) => sameValue(violation, each)))
        );
      }
      const twins: Violation[] = unpaired.get(`${key} ${here.chunkOf(violation)}`) ?? [];
      const twin = twins.findIndex((each) => sameValue(violation, each));
      if (twin >= 0) twins.splice(twin, 1);
      return twin < 0;
    });
  }
  return { cutsDiffer: alikeUpTo.some(Number.isFinite), isExact, lackingIn };
}
