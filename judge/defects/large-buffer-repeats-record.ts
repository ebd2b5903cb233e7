import { MAX_WRITE_SIZE, type WsRecord } from '../../model/trace/trace.ts';
import { dueFrames } from '../aligner/locate.ts';
import { offsetIn, partIn } from '../aligner/place.ts';
import type { Chunk, Part } from '../chunk.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { type Batching, batchedStep, describes, pieceEnd } from './shared/batches.ts';
import { WRITE_CALLBACK } from './shared/facts.ts';

/** The chunk as the next 16 KiB of the piece that its record describes. */
function partOfPiece(reading: Reading, chunk: Chunk, record: WsRecord, continues: boolean): Part[] | undefined {
  for (const frame of dueFrames(reading)) {
    const from = offsetIn(reading, frame);
    const inside = (continues ? from >= Number(record.offset) : from === record.offset) && from < pieceEnd(record);
    if (!inside || !describes(reading, frame, record)) continue;
    if (chunk.size === Math.min(MAX_WRITE_SIZE, pieceEnd(record) - from)) return [partIn(reading, frame, chunk)];
  }
  return undefined;
}

export const defect: KnownDefect = {
  id: 'large-buffer-repeats-record',
  title: 'With a large CURLOPT_BUFFERSIZE, chunks share one record',
  ranges: [
    { from: '8.6.0', broughtBy: '3378d2bd09', fixedIn: '8.13.0', fixedBy: ['f78700814d'] },
    { from: '8.22.0', broughtBy: '3974491c97' },
  ],
  impact:
    'A frame above 16 KiB looks complete at its first chunk, and len exceeds the data, so code that trusts len reads past the buffer.',
  signature:
    'When libcurl decodes more than 16,384 bytes of a frame at once, it delivers them in chunks of that size. Each chunk has the offset, bytesleft and len of all those bytes together.',
  drivers: WRITE_CALLBACK,
  uses: ['large-buffer'],
  links: [],
  cves: [],
  rules: ['bytesleft-in-frame', 'len-is-chunk-size', 'offset-in-frame'],
  witness: 'lengths/above-max-write-size/multi+bufsize-100000',
  workaround: {
    text: 'Leave CURLOPT_BUFFERSIZE at 16,384 or below.',
    provedBy: 'lengths/above-max-write-size/multi',
    inPlace: { without: 'large-buffer' },
  },
  recognise(reading) {
    const { bufferSize = 0 } = reading.testCase.client;
    if (reading.traits.receives !== 'callback' || bufferSize <= MAX_WRITE_SIZE) return undefined;
    const place: Batching['place'] = (chunk, record, continues) =>
      Number(record.len) > MAX_WRITE_SIZE && Number(record.len) <= bufferSize
        ? partOfPiece(reading, chunk, record, continues)
        : undefined;
    return { step: batchedStep(reading, { defect: defect.id, rule: 'len-is-chunk-size', spansFrames: false, place }) };
  },
  inPrograms: {
    from: ({ sent }, { declaration }) => Math.min(sent, declaration.bufferSize ?? 0) > MAX_WRITE_SIZE,
    isUnsafe: true,
  },
};
