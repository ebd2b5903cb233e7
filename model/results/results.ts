import type { Case } from '../case/case.ts';
import type { Int64 } from '../trace/int64.ts';
import type { Declaration } from '../trace/program-events.ts';
import type { Trace } from '../trace/trace.ts';
import type { Defect, Use } from './defect.ts';
import type { DefectState } from './defect-state.ts';
import type { LibraryGates, Outcome } from './outcome.ts';
import type { Provenance } from './provenance.ts';
import type { Release } from './release.ts';
import type { OpenMatter, Rule } from './rule.ts';

export const FORMAT_VERSION = 2;

export const VERDICTS = ['pass', 'fail', 'known', 'unpromised', 'skip', 'error'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface Violation {
  rule: string;
  /** What is wrong: a field of the record, or `record`, `payload`, `size`, `delivery`, `result`, `pong`, `process`. */
  field: string;
  expected: string;
  observed: string;
  /** The same as numbers, where both are a field's value, flags or a result code. */
  values?: { expected: Int64; observed: Int64 };
  /** Where two payloads first differ, if their words do not show it. */
  difference?: string;
  /** Indexes into the trace's transfers (0 if left out), that transfer's events, and the script's frames. */
  transfer?: number;
  event?: number;
  frame?: number;
  /** The event of the client's frame that is wrong, where that is not `event`. */
  heard?: number;
  /** The known defect that predicts it. A violation without one makes the verdict `fail`. */
  defect?: string;
}

/** A violation that a defect predicts, at each further place that `violations` leaves out. */
export interface Repeat extends Omit<Violation, 'event' | 'frame' | 'heard' | 'values'> {
  /** Indexes as in a violation, with -1 for none. */
  at: [event: number, frame: number][];
}

/** A chunk that is not just the next bytes of the frame that it starts in, and the payload bytes that it holds. */
export interface Spread {
  transfer: number;
  event: number;
  parts: [frame: number, from: number, to: number][];
  /** An undecoded chunk has no parts. Its bytes are those of the wire from here on. */
  wireOffset?: number;
}

export interface Judgement {
  verdict: Verdict;
  /** Why it is `skip` or `error`. Those have no trace, unless it shows that the premise of the case did not hold. */
  reason?: string;
  defects?: string[];
  /** For a `fail`: the known defects that would explain all of it, were this release in their ranges. */
  outOfRange?: string[];
  /** For a program's `fail`: the misreadings that would each give it, by their ids in model/program/mistakes.ts. */
  mistakes?: string[];
  /** Those that no defect predicts come first, all of them. Of a defect's, the first of each kind are listed. */
  violations?: Violation[];
  repeats?: Repeat[];
  advisories?: Violation[];
  /** How many chunks a defect left unpredictable, so that they were not judged. */
  unjudged?: number;
  /** For each open matter by its id: how many places passed unchecked under it. */
  unchecked?: Record<string, number>;
  /** For each transfer, and each of its chunk events in order: the frame that it starts in, or -1. */
  placement?: number[][];
  spreads?: Spread[];
}

export interface Result extends Judgement {
  id: string;
  /** Only for a user's own case. */
  undelivered?: Undelivered;
  /** Only for a user's own case: the indexes of the actions whose moment never came. */
  untaken?: number[];
  trace?: Trace;
}

/** The transfer ended at a frame that a server must not send, so the rest of the script has tested nothing. */
export interface Undelivered {
  frame: number;
  /** The rule by which libcurl may or must stop there. */
  rule: string;
  /** The bytes of the wire from that frame on. */
  bytes: number;
}

/** Whether the case shows the defect, inside its ranges or outside them. */
export const shows = ({ defects, outOfRange }: Judgement, defect: string): boolean =>
  Boolean(defects?.includes(defect) || outOfRange?.includes(defect));

/** What a worker really loaded. */
export interface Identity {
  /** As the library says it: `8.14.1`, `8.15.0-DEV`. */
  version: string;
  /** From curl_version(). */
  versionString: string;
  /** The file that was loaded, with links resolved, and its checksum. */
  path: string;
  sha256: string;
  /** The TLS back end with its version. */
  tls: string | null;
  /** Which of `ws` and `wss` it lists. With neither, every case is `skip`. */
  protocols: string[];
  /** The shared libraries that came in with it. */
  dependencies: string[];
  /** The operating system and processor. */
  system: string;
  /** What its user must be told, such as that the libcurl functions come from another file. */
  notes: string[];
  /** Only for a client program: what it declares. */
  program?: Declaration;
}

export interface Library extends Identity {
  /** The argument as given; for a range or `all`, the release. */
  target: string;
  /** What it was judged by, beyond its version. */
  provenance?: Provenance;
  /** The variables that it was handed, and the libraries that were loaded before it. */
  env?: Record<string, string>;
  preload?: string[];
  /** What the run has shown of each known defect and each CVE. Older files lack it, and get it when they are reported. */
  defectStates?: DefectState[];
  /** The defects of this version whose state is `absent`. */
  fixed: string[];
  /** For each driver under which a case ran: what those cases used or met. Older files get it with `defectStates`. */
  exercised?: Record<string, Use[]>;
  /** The gates that it was held to. `report` holds it to them again. */
  gates?: LibraryGates;
  /** The options, beyond the target and --only, that run one of its cases again: --cases FILE and the like. */
  rerunWith?: string[];
  /** The rules that its cases put to the test. Missing where the judge also recorded no `repeats` or `spreads`. */
  tested?: string[];
  /** For each case that ran, by its id: the milliseconds that it took. */
  times?: Record<string, number>;
  results: Result[];
}

/** Everything that a report is drawn from. In the file, equal traces are stored once. */
export interface Results {
  formatVersion: typeof FORMAT_VERSION;
  suiteVersion: string;
  /** ISO 8601. */
  createdAt: string;
  /** The run was interrupted, so cases or libraries are missing. */
  partial?: true;
  /** One of `count` parts of the selected cases, numbered from 1. */
  shard?: { index: number; count: number };
  /** How many cases there were before --only and --shard chose among them. */
  selectedFrom?: number;
  /** Missing from what `run()` returns and from older files. Reports then give the outcome of a run with no gate. */
  outcome?: Outcome;
  rules: Rule[];
  /** Missing from results that were judged in format 1, which counted none. */
  openMatters?: OpenMatter[];
  defects: Defect[];
  releases: Release[];
  cases: Case[];
  libraries: Library[];
}

const casesById = new WeakMap<Case[], Map<string, Case>>();

export function caseOf({ cases }: Pick<Results, 'cases'>, id: string): Case | undefined {
  const byId = casesById.get(cases) ?? new Map(cases.map((testCase) => [testCase.id, testCase]));
  casesById.set(cases, byId);
  return byId.get(id);
}

/** Whether every failure is listed. The judge of format 1, which had no open matters, cut long lists short. */
export const listsAllFailures = ({ openMatters }: Results): boolean => openMatters !== undefined;
