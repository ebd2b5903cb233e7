import type { Verdict } from '../model/results/results.ts';

/** One case whose behaviour differs between two libraries. */
export interface Change {
  id: string;
  before: Verdict;
  after: Verdict;
  /** What differs, a sentence each: `the transfer ends with RECV_ERROR (56), was OK (0)`. */
  what: string[];
}

export interface Side {
  /** Its place in the `libraries` of its results. */
  index: number;
  /** For people: `libcurl 8.14.1`, with the target where that says more. */
  label: string;
}

/** An old library against the new one that it pairs with. */
export interface Comparison {
  before: Side;
  after: Side;
  sameBinary: boolean;
  /** Protocols that the old one lists and the new one does not. Any makes the new one worse. */
  lost: string[];
  worse: Change[];
  better: Change[];
  /** Different, and neither worse nor better. */
  changed: Change[];
  unchanged: number;
  /** Of the unchanged: those where other cuts met other faults, all of which both libraries have. */
  byChance: number;
  /** Ids of cases that only one side has. */
  onlyBefore: string[];
  onlyAfter: string[];
}

export interface Diff {
  comparisons: Comparison[];
  /** Libraries with no partner on the other side. */
  onlyBefore: Side[];
  onlyAfter: Side[];
  /** For each new library that has any: its failing cases that the old results lack, and so cannot excuse. */
  uncomparedFailures: (Side & { ids: string[] })[];
}

export function isWorse(diff: Diff): boolean {
  const hasWorsened = diff.comparisons.some(({ worse, lost }) => worse.length > 0 || lost.length > 0);
  return hasWorsened || diff.uncomparedFailures.length > 0;
}
