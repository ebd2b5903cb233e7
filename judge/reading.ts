import type { Case } from '../model/case/case.ts';
import type { DriverTraits } from '../model/case/drivers.ts';
import type { ExpectedFrame } from '../model/obligations/frames.ts';
import type { Obligations } from '../model/obligations/obligations.ts';
import type { Spread } from '../model/results/results.ts';
import { CODE, type TraceEvent, type Transfer } from '../model/trace/trace.ts';
import type { Ledger } from './ledger.ts';

/** How far the application has got through the script. */
export interface Position {
  /** The next byte that is due: a frame, and an offset in its payload. */
  index: number;
  offset: number;
  /** The callback has answered the chunk that starts there with a pause, and this was its size. */
  paused: boolean;
  pausedSize: number;
  /** The last pause lasts while `holding`. It is `resumed` from the unpause up to the first chunk after that. */
  pause: 'none' | 'holding' | 'resumed' | 'over';
  /** How many pauses there have been. */
  pauses: number;
  /** Whether this reading takes a paused frame as lost where a loss is foreseen. Chosen when first needed. */
  losesAtPause?: boolean;
  /** How much of the wire the server has begun to write. */
  written: number;
  /** The last frame that the library is known to have let through. */
  admitted: number;
  /** For each answered ping of which the application saw only the start: how many bytes it saw. */
  pingHeads: Map<number, number>;
}

/** One way to read one transfer. */
export interface Reading {
  testCase: Case;
  traits: DriverTraits;
  transfer: Transfer;
  /** The transfer that ran before it on the same handle. */
  earlier?: Transfer;
  obligations: Obligations;
  /** Those of the obligations. */
  frames: ExpectedFrame[];
  ending?: Ending;
  /** Whether the library's struct has `len`. */
  hasLen: boolean;
  at: Position;
  /** For each chunk event so far, the frame that it starts in, or -1. */
  placement: number[];
  spreads: Omit<Spread, 'transfer'>[];
  /** The opcodes of the frames of which a right record has been checked. */
  rightOpcodes: Set<number>;
  ledger: Ledger;
  /** Picks among ways to read the trace that fit equally so far. If the reading then fails, the next is tried. */
  choose<T>(ways: T[]): T | undefined;
}

export const startPosition = (): Position => ({
  index: 0,
  offset: 0,
  paused: false,
  pausedSize: 0,
  pause: 'none',
  pauses: 0,
  losesAtPause: undefined,
  written: 0,
  admitted: -1,
  pingHeads: new Map(),
});

export interface Ending {
  code: number;
  event: number;
  /** The server had not yet ended the connection, so it was the library that ended the transfer. */
  early: boolean;
  /** The write callback had failed. */
  aborted: boolean;
  /** The result is an error, as opposed to the driver's word for an orderly close. */
  failed: boolean;
}

export function endingOf({ events }: Transfer, { receives, raw }: DriverTraits): Ending | undefined {
  let event = -1;
  let early = true;
  let aborted = false;
  for (let at = 0; at < events.length; at++) {
    const each = events[at] as TraceEvent;
    if (each.is === 'chunk') aborted ||= each.answer === 'fail';
    else if (event < 0 && each.is === 'end') event = at;
    else if (event < 0 && each.is === 'shut') early = false;
  }
  const end = events[event];
  if (end?.is !== 'end') return undefined;
  // curl_easy_recv tells of a closed connection with OK and no bytes.
  const closed = raw === 'always' ? CODE.OK : CODE.GOT_NOTHING;
  const failed = receives === 'call' ? end.code !== closed || early : end.code !== CODE.OK;
  return { code: end.code, event, early, aborted, failed };
}

/** Whether both sides closed in order. Otherwise a reset may have discarded some of what the client sent. */
export function endedWell({ obligations, ending }: Reading): boolean {
  return ending !== undefined && !ending.aborted && !ending.early && !ending.failed && obligations.closesInOrder;
}

/** Each chunk event so far, with the frame that it starts in. */
export function placedChunks({ transfer, placement }: Reading): { event: number; frame: number }[] {
  const events = transfer.events.flatMap(({ is }, event) => (is === 'chunk' ? event : []));
  return placement.map((frame, index) => ({ event: events[index] ?? -1, frame }));
}
