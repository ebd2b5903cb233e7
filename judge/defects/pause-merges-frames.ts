import { does } from '../../model/case/conversation.ts';
import { wireOf } from '../../model/case/wire.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import type { WsRecord } from '../../model/trace/trace.ts';
import { dueFrames } from '../aligner/locate.ts';
import { isPausedAt, offsetIn, partIn, partsOf } from '../aligner/place.ts';
import type { Chunk, Part } from '../chunk.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { canBeCutAt } from '../reads.ts';
import { batchedStep, describes, pieceEnd } from './shared/batches.ts';
import { commit, issue, WRITE_CALLBACK } from './shared/facts.ts';
import { lostEmptyFrame } from './shared/signatures.ts';

/** The sizes that the stream may hold of an answered ping: nothing, all, or what came before a cut or a buffer's edge. */
function likelyHeads(reading: Reading, ping: ExpectedFrame, left: number): number[] {
  const offset = offsetIn(reading, ping);
  const from = ping.payloadStart + offset;
  const cuts = wireOf(reading.testCase.script).writeEnds.filter((end) => end > from && end < ping.end);
  const heads = [...cuts.map((end) => end - from).reverse(), left].filter(
    (size) => size < Number(ping.length) - offset,
  );
  return [isPausedAt(reading, ping) ? reading.at.pausedSize : 0, ...heads, Math.min(left, ping.sent - offset)];
}

/** The chunk as the next payload bytes, end to end. Whether a part of a ping belongs among them is for the checks. */
function mergedParts(reading: Reading, chunk: Chunk, record: WsRecord): Part[] | undefined {
  if (chunk.size === 0) {
    const empty = [...dueFrames(reading)].find((frame) => frame.length === 0 && !frame.answered);
    return empty && [partIn(reading, empty, chunk)];
  }
  const everyHead = (ping: ExpectedFrame): number[] =>
    Array.from({ length: Math.min(ping.sent, 125) }, (_, size) => size).filter(
      (size) => size > 0 && canBeCutAt(reading, ping.payloadStart + offsetIn(reading, ping) + size),
    );
  const met = new Set<ExpectedFrame>();
  const parts = partsOf(reading, chunk, (ping, left) => {
    met.add(ping);
    const heads = likelyHeads(reading, ping, left);
    // The next frame may start like this ping by chance, so the head that the record names is tried first.
    const named = describes(reading, ping, record) ? pieceEnd(record) - offsetIn(reading, ping) : -1;
    return named === left && heads.includes(named) ? [named, ...heads] : heads;
  });
  if (parts) return parts;
  // A buffer's edge is rare, and can be anywhere, so it is looked for in one ping at a time.
  for (const edged of met) {
    const found = partsOf(reading, chunk, (ping, left) =>
      ping === edged ? everyHead(ping) : likelyHeads(reading, ping, left).slice(0, -1),
    );
    if (found) return found;
  }
  return undefined;
}

/** Where the chunk lies by its size alone, if it then ends with the piece of its stale record. Its bytes are wrong. */
function partsBySize(reading: Reading, chunk: Chunk, record: WsRecord): Part[] | undefined {
  const parts: Part[] = [];
  let left = chunk.total;
  for (const frame of reading.frames.slice(reading.at.index)) {
    const from = offsetIn(reading, frame);
    const size = frame.answered ? 0 : Math.min(left, frame.sent - from);
    if (size > 0) parts.push({ frame, from, to: from + size });
    left -= size;
    if (left > 0) continue;
    const isStale = record.len !== chunk.size;
    return size > 0 && isStale && describes(reading, frame, record) && from + size === pieceEnd(record)
      ? parts
      : undefined;
  }
  return undefined;
}

export const defect: KnownDefect = {
  id: 'pause-merges-frames',
  title: "After a pause, frames are merged and get the last one's record",
  ranges: [
    {
      from: '8.6.0',
      broughtBy: '3378d2bd09',
      fixedIn: '8.22.0',
      fixedBy: ['b940cb1566', '3974491c97'],
      backport: { onto: '8.21.0', commits: ['b940cb1566', 'b41c28e70a', 'ab8d771d31', '3974491c97', '7e7ee16dd3'] },
    },
  ],
  impact:
    'After an unpause, messages that were read together arrive as one chunk, with the type and length of the last.',
  signature:
    'All that had been read at the time of the pause is delivered as one stream of payload bytes. Each chunk of it has the record of the last piece that was decoded.',
  drivers: WRITE_CALLBACK,
  uses: ['pausing'],
  links: [issue(22227), issue(22273), issue(22413), commit('b940cb1566'), commit('3974491c97')],
  cves: [],
  rules: [
    'bytesleft-in-frame',
    'cont-means-more',
    'cont-only-with-data',
    'frames-arrive',
    'len-is-chunk-size',
    'offset-in-frame',
    'one-frame-per-chunk',
    'pong-is-flagged',
    'type-names-frame',
    'type-on-every-fragment',
  ],
  witness: 'mixed/six-in-one-write/multi+pause-0',
  workaround: {
    text: 'Receive with curl_ws_recv, and stop calling it when you need a pause.',
    provedBy: 'mixed/six-in-one-write/recv',
  },
  recognise(reading) {
    if (!does(reading.testCase.client, 'pause')) return undefined;
    const { at, frames } = reading;
    /** Empty frames in a row merge too: one empty chunk may have stood for all of them before this index. */
    let mergedEmpties = 0;
    return {
      step: batchedStep(reading, {
        defect: defect.id,
        rule: 'one-frame-per-chunk',
        spansFrames: true,
        place: (chunk, record, continues) =>
          continues || at.pause === 'resumed'
            ? (mergedParts(reading, chunk, record) ?? partsBySize(reading, chunk, record))
            : undefined,
        beginsAnyway: () => at.pause === 'resumed',
        onChunk({ size }, { frame }) {
          if (size > 0) return;
          mergedEmpties = frame.index;
          while (frames[mergedEmpties]?.length === 0 || frames[mergedEmpties]?.answered) mergedEmpties++;
        },
      }),
      predicts(breach) {
        const frame = lostEmptyFrame(reading, breach);
        return frame !== undefined && frame.index < mergedEmpties && !frame.answered && !isPausedAt(reading, frame);
      },
    };
  },
};
