import type { Diff } from '../../compare/diff.ts';
import type { Case } from '../../model/case/case.ts';
import type { Driver } from '../../model/case/drivers.ts';
import type { Use } from '../../model/results/defect.ts';
import type { Outcome } from '../../model/results/outcome.ts';
import type { Library, Results, Verdict } from '../../model/results/results.ts';

/** The element that holds the summary and then each block of details, one a line, deflated and in base64. */
export const DATA_ELEMENT = 'data';

/** Few enough to decode unnoticed when a case is opened, and enough for similar cases to compress well. */
export const CASES_PER_BLOCK = 64;

/** What the tables need to know of a result. Thousands of results share each one. */
export interface Cell {
  verdict: Verdict;
  defects: string[];
  /** Rules broken in a way that no defect predicts. */
  failed: string[];
  predicted: [rule: string, defect: string][];
  /** Advisory rules that were not followed. */
  advised: string[];
  unjudged: number;
  unchecked: number;
  /** Known defects of other releases that explain a failure. */
  outOfRange: string[];
}

export interface LibrarySummary extends Omit<Library, 'results' | 'times'> {
  /** For each case, an index into `Summary.outcomes`, or -1 where it has no result. */
  outcomes: number[];
}

export interface CaseSummary extends Pick<Case, 'id' | 'about'> {
  driver: Driver;
  /** What an application with its traffic would tick, where this version can tell. */
  uses?: Use[];
  ownPongs?: true;
}

/** A group of failures, by its smallest case. `library` is an index into `Summary.libraries`. */
export interface CauseSummary {
  text: string;
  inCommon?: string;
  id: string;
  library: number;
}

/** All that the page decodes when it opens. */
export interface Summary extends Omit<Results, 'cases' | 'libraries'> {
  cases: CaseSummary[];
  libraries: LibrarySummary[];
  outcomes: Cell[];
  outcome: Outcome;
  diff?: Diff;
  causes: CauseSummary[];
  /** The version of the suite that drew the page, which may be later than the one that judged. */
  drawnBy: string;
}
