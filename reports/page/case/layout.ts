import type { Case } from '../../../model/case.ts';
import type { Result, Verdict, Violation } from '../../../model/results.ts';
import type { ChunkEvent, Transfer } from '../../../model/trace.ts';
import { frameIndexAt, type Wire, wireOf } from '../../../model/wire.ts';

/** A violation or an advisory, with the verdict whose look it takes. */
export interface Mark extends Violation {
  tone: Verdict;
  advisory: boolean;
}

/** A chunk and the wire bytes that it stands for. They follow from the chunks before it, never from its record. */
export interface PlacedChunk {
  chunk: ChunkEvent;
  /** Its index among the transfer's events. */
  event: number;
  /** The frame that it starts in, or -1. */
  frame: number;
  from: number;
  to: number;
  findings: Mark[];
}

export interface Layout {
  transfer?: Transfer;
  chunks: PlacedChunk[];
  /** The findings that concern no chunk. */
  others: Mark[];
}

export function findingsOf({ verdict, violations = [], advisories = [] }: Result): Mark[] {
  const predicted = verdict === 'unpromised' ? 'unpromised' : 'known';
  return [
    ...violations.map((each): Mark => ({ ...each, tone: each.defect ? predicted : 'fail', advisory: false })),
    ...advisories.map((each): Mark => ({ ...each, tone: 'skip', advisory: true })),
  ];
}

/** How far into each frame `size` payload bytes reach, starting at `from`. A defect can merge frames into a chunk. */
function spread(wire: Wire, index: number, from: number, size: number): Map<number, number> {
  const ends = new Map<number, number>();
  for (let at = index, rest = size; ; at++) {
    const placed = wire.frames[at];
    if (!placed) return ends;
    const start = Math.min(at === index ? from : placed.payloadStart, placed.end);
    const taken = Math.min(rest, placed.end - start);
    ends.set(at, start + taken);
    rest -= taken;
    if (rest === 0) return ends;
  }
}

export function layOut({ script, client }: Case, result: Result, transferIndex: number): Layout {
  const wire = wireOf(script);
  const transfer = result.trace?.transfers[transferIndex];
  const placement = result.placement?.[transferIndex] ?? [];
  const findings = findingsOf(result).filter((finding) => (finding.transfer ?? 0) === transferIndex);
  const undecoded = client.raw || script.response;
  const reached = new Map<number, number>();
  const chunks: PlacedChunk[] = [];
  let cursor = 0;
  for (const [event, chunk] of transfer?.events.entries() ?? []) {
    if (chunk.is !== 'chunk') continue;
    const size = chunk.size * (chunk.times ?? 1);
    const placed = wire.frames[undecoded ? frameIndexAt(wire, cursor) : (placement[chunks.length] ?? -1)];
    let [from, to] = [cursor, Math.min(cursor + size, wire.length)];
    if (placed && !undecoded) {
      from = reached.get(placed.index) ?? Math.min(placed.payloadStart, placed.end);
      const ends = spread(wire, placed.index, from, size);
      to = [...ends.values()].at(-1) ?? from;
      if (chunk.answer !== 'pause') for (const [index, end] of ends) reached.set(index, end);
    }
    if (chunk.answer !== 'pause') cursor = to;
    const frame = placed?.index ?? -1;
    // That a frame was left unfinished shows only at the next frame's chunk, which is itself right.
    const own = findings.filter(
      (each) => each.event === event && (each.field !== 'delivery' || (each.frame ?? frame) === frame),
    );
    chunks.push({ chunk, event, frame, from, to, findings: own });
  }
  const claimed = new Set(chunks.flatMap((placed) => placed.findings));
  const others = findings.filter((finding) => !claimed.has(finding));
  return { transfer, chunks, others };
}

/** The frame of the first violation, so that a long script opens where it goes wrong. */
export function firstWrongFrame({ chunks, others }: Layout): number | undefined {
  const located = [
    ...chunks.flatMap(({ frame, findings }) => findings.map(({ tone }) => ({ frame, tone }))),
    ...others.map(({ frame = -1, tone }) => ({ frame, tone })),
  ]
    .filter(({ frame, tone }) => frame >= 0 && tone !== 'skip')
    .sort((a, b) => Number(b.tone === 'fail') - Number(a.tone === 'fail') || a.frame - b.frame);
  return located[0]?.frame;
}
