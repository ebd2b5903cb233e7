import type { Case } from '../../../model/case/case.ts';
import { receivesRaw } from '../../../model/case/case.ts';
import { frameIndexAt, type Wire, wireOf } from '../../../model/case/wire.ts';
import type { Result, Spread } from '../../../model/results/results.ts';
import { groupBy } from '../../../model/text/wording.ts';
import type { ChunkEvent, Transfer } from '../../../model/trace/trace.ts';
import { type Mark, marksOf } from './marks.ts';

/** Bytes of one frame, by their wire offsets. Undecoded bytes run on through later frames. */
export interface Piece {
  frame: number;
  from: number;
  to: number;
}

/** A chunk and the wire bytes that it stands for. They are where the judge placed it, whatever its record says. */
export interface PlacedChunk {
  chunk: ChunkEvent;
  /** Its index among the transfer's events. */
  event: number;
  /** The frame that it starts in, or -1. */
  frame: number;
  /** More than one where it merges frames. */
  pieces: Piece[];
  findings: Mark[];
}

export interface Layout {
  transfer?: Transfer;
  chunks: PlacedChunk[];
  /** The findings that concern no chunk. */
  others: Mark[];
}

/** Payload offsets as wire offsets. A chunk that is too long for its frame is drawn up to the frame's end. */
function onWire({ frames }: Wire, [frame, from, to]: Spread['parts'][number]): Piece[] {
  const placed = frames[frame];
  if (!placed) return [];
  const at = (offset: number): number => Math.min(placed.payloadStart + offset, placed.end);
  return [{ frame, from: at(from), to: at(to) }];
}

export function layOut(
  { script, client }: Case,
  result: Result,
  transferIndex: number,
  marks = marksOf(result),
): Layout {
  const wire = wireOf(script);
  const transfer = result.trace?.transfers[transferIndex];
  const placement = result.placement?.[transferIndex] ?? [];
  const spreads = new Map(
    result.spreads?.filter((each) => each.transfer === transferIndex).map((each) => [each.event, each]),
  );
  const findings = marks.filter((finding) => (finding.transfer ?? 0) === transferIndex);
  const byEvent = groupBy(findings, ({ event }) => String(event));
  const undecoded = receivesRaw(client) || script.response;
  /** How much of each frame's payload the application has taken. */
  const taken = new Map<number, number>();
  const chunks: PlacedChunk[] = [];
  let cursor = 0;
  for (const [event, chunk] of transfer?.events.entries() ?? []) {
    if (chunk.is !== 'chunk') continue;
    const size = chunk.size * (chunk.times ?? 1);
    const isTaken = chunk.answer !== 'pause';
    cursor = spreads.get(event)?.wireOffset ?? cursor;
    const frame = undecoded ? (wire.frames[frameIndexAt(wire, cursor)]?.index ?? -1) : (placement[chunks.length] ?? -1);
    const next = taken.get(frame) ?? 0;
    const parts = spreads.get(event)?.parts ?? [[frame, next, next + size]];
    const pieces = undecoded
      ? [{ frame, from: cursor, to: Math.min(cursor + size, wire.length) }]
      : parts.flatMap((part) => onWire(wire, part));
    if (isTaken) for (const [index, , to] of parts) taken.set(index, to);
    if (isTaken) cursor += size;
    // That a frame was left unfinished shows only at the next frame's chunk, which is itself right.
    const own = byEvent
      .get(String(event))
      ?.filter((each) => each.field !== 'delivery' || (each.frame ?? frame) === frame);
    chunks.push({ chunk, event, frame: pieces[0]?.frame ?? -1, pieces, findings: own ?? [] });
  }
  const claimed = new Set(chunks.flatMap((placed) => placed.findings));
  const others = findings.filter((finding) => !claimed.has(finding));
  return { transfer, chunks, others };
}

/** How much of the wire the server had begun to write by this event, or in all. */
export function writtenBy({ transfer }: Layout, event = Number.POSITIVE_INFINITY): number {
  const write = transfer?.events.findLast(({ is }, at) => is === 'write' && at <= event);
  return write?.is === 'write' ? write.to : 0;
}

/** The frame at which the picture has this mark, if it has a place among them. */
export function frameOf(mark: Mark, layout: Layout, wire: Wire): number | undefined {
  const event = mark.event ?? mark.heard;
  const byEvent = event === undefined ? undefined : frameIndexAt(wire, Math.max(0, writtenBy(layout, event) - 1));
  const places = [layout.chunks.find(({ findings }) => findings.includes(mark))?.frame, mark.frame, byEvent];
  return places.find((frame) => wire.frames[frame ?? -1]);
}
