// A transfer's events in words, for the picture and for the list of all of them.
import type { Case } from '../../../model/case/case.ts';
import { describeRecord } from '../../../model/text/describe.ts';
import { describeEvent, describeResponse, type Line } from '../../../model/text/describe-events.ts';
import { foldRuns } from '../../../model/text/fold.ts';
import { counted } from '../../../model/text/printable.ts';
import { groupBy } from '../../../model/text/wording.ts';
import type { TraceEvent } from '../../../model/trace/trace.ts';
import type { Layout } from './layout.ts';
import type { Mark } from './marks.ts';
import { chunkRemarks } from './records.tsx';

export interface Turn {
  who: Line[0];
  what: string;
  /** The lines of a request or a response. */
  below?: string[];
  /** Missing for what a trace only implies. */
  event?: TraceEvent;
  /** How much of the wire the server had written by then. */
  written: number;
  /** A part of the conversation, as opposed to what the frames and chunks already show. */
  isTalk: boolean;
  findings: Mark[];
  /** Findings that are told elsewhere, and that concern this event too. */
  involvedIn: Mark[];
  /** It stands for this many turns like the one before. */
  folded?: number;
}

/** The picture has these elsewhere, or no use for them. Any other kind is talk, so a new one needs nothing here. */
const NOT_TALK = ['write', 'shut', 'chunk', 'probe', 'again', 'resume', 'end', 'sleep', 'debug'];

function lineOf(event: TraceEvent, { client }: Case): Line {
  if (event.is === 'write') return ['server', `writes up to byte ${event.to}`];
  if (event.is === 'shut') return ['server', 'ends the connection'];
  if (event.is !== 'chunk') return describeEvent(event, client);
  const chunk = `chunk of ${counted(event.size, 'byte')}: ${describeRecord(event.record)}`;
  return ['libcurl', [chunk, ...chunkRemarks(event)].join('; ')];
}

/** For each event in order, the marks that concern it though they name another or none. */
function involvementsOf(marks: Mark[]): (event: TraceEvent, index: number) => Mark[] {
  const byHeard = groupBy(marks, ({ heard }) => String(heard));
  const byField = groupBy(marks, ({ field }) => field);
  const masks = new Set<number>();
  return (event, index) => {
    if (event.is === 'no-return') return byField.get('process') ?? [];
    if (event.is !== 'heard') return [];
    const isStale = typeof event.mask === 'number' && (masks.has(event.mask) || event.maskFollows);
    if (typeof event.mask === 'number') masks.add(event.mask);
    return [...(byHeard.get(String(index)) ?? []), ...((isStale && byField.get('mask')) || [])];
  };
}

export function turnsOf(testCase: Case, { transfer, chunks, others }: Layout): Turn[] {
  if (!transfer) return [];
  const marks = new Map<number | undefined, Mark[]>(chunks.map(({ event, findings }) => [event, [...findings]]));
  for (const mark of others) marks.set(mark.event, [...(marks.get(mark.event) ?? []), mark]);
  const involving = involvementsOf(others);
  let written = 0;
  let isPausedOutside = false;
  const turnOf = ([who, what, below]: Line, isTalk: boolean): Turn => ({
    who,
    what,
    below,
    written,
    isTalk,
    findings: [],
    involvedIn: [],
  });
  return transfer.events.flatMap((event, index): Turn[] => {
    if (event.is === 'write') written = event.to;
    // A pause from outside has no chunk to show it, so its end is told too.
    const isTalk = !NOT_TALK.includes(event.is) || (event.is === 'resume' && isPausedOutside);
    const [findings, involvedIn] = [marks.get(index) ?? [], involving(event, index)];
    const isWrongOnItsOwn = event.is !== 'chunk' && findings.some(({ frame = -1 }) => frame < 0);
    if (event.is === 'pause' || event.is === 'resume') isPausedOutside = event.is === 'pause';
    const turn = { ...turnOf(lineOf(event, testCase), isTalk || isWrongOnItsOwn), event, findings, involvedIn };
    return event.is === 'request' ? [turn, turnOf(describeResponse(testCase, event), true)] : [turn];
  });
}

export function foldTurns(turns: Turn[]): Turn[] {
  return foldRuns(turns, ({ event, what, findings, involvedIn }) => ({
    event,
    text: what,
    isMarked: findings.length > 0 || involvedIn.some(({ heard }) => heard !== undefined),
  })).map((each) =>
    'of' in each ? { ...each.of, what: `… ${counted(each.folded, 'more such event')}`, folded: each.folded } : each,
  );
}

/** The look of the first violation. */
export const toneOf = ({
  findings,
  involvedIn = [],
}: {
  findings: Mark[];
  involvedIn?: Mark[];
}): Mark['tone'] | undefined => [...findings, ...involvedIn].find(({ advisory }) => !advisory)?.tone;

/** At most this many, in their order, with those that have a violation chosen first and the minor ones last. */
export function mostTelling(turns: Turn[], most: number, isMinor = (_: Turn) => false): Turn[] {
  const rank = (turn: Turn): number => {
    const isTarget = turn.findings.some((mark) => mark.isTarget);
    return [isTarget, toneOf(turn) === 'fail', turn.findings.length > 0, toneOf(turn), !isMinor(turn), true].findIndex(
      Boolean,
    );
  };
  const kept = new Set(turns.toSorted((a, b) => rank(a) - rank(b)).slice(0, most));
  return turns.filter((turn) => kept.has(turn));
}

export const eventCount = (turns: Turn[]): number => turns.reduce((sum, { folded = 1 }) => sum + folded, 0);
