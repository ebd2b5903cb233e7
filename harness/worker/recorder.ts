import { checksumIn } from '../../model/checksum.ts';
import { type Span, toHex } from '../../model/payload.ts';
import {
  advance,
  type ChunkEvent,
  FLAG,
  type ProbePlace,
  sameRecord,
  type TraceEvent,
  type WsRecord,
} from '../../model/trace.ts';

/** Keeps a worker's memory bounded. Only unfoldable tiny chunks of a very long script get here. */
const MOST_EVENTS = 500_000;
/** How far a library may over-deliver and still be judged chunk by chunk. */
const SLACK = { bytes: 1 << 12, emptyChunks: 1000 };

export type Observation = Omit<ChunkEvent, 'is' | 'crc' | 'head' | 'times' | 'read'>;

/** What is fetched only if the trace needs it. */
export interface ChunkSource {
  /** It is not called for a size that cannot be true. */
  bytes(): Span;
  /** The wire offset up to which libcurl has read, where that can be told. */
  readPosition(): number | undefined;
}

export interface Recorder {
  events: TraceEvent[];
  note(event: TraceEvent): void;
  chunk(observation: Observation, source: ChunkSource): void;
  /** The same for a chunk at which the application sends. Gives what looks at it again afterwards. */
  chunkBeforeSend(observation: Observation, source: ChunkSource): (later: WsRecord | null) => void;
  probe(where: ProbePlace, record: WsRecord | null): void;
}

export interface RecorderHooks {
  /** The transfer has moved on. */
  onProgress(): void;
  /** The library keeps delivering what the server never sent. Does not return. */
  onFlood(detail: string): never;
}

const NO_BYTES: Span = { bytes: new Uint8Array(), at: 0 };

const crcOf = ({ bytes, at }: Span, size: number, start = 0): number => checksumIn(bytes, at, at + size, start);
const headOf = ({ bytes, at }: Span, size: number): string => toHex(bytes, at, at + Math.min(size, 8));

function isPlain(chunk: Observation): boolean {
  return chunk.size > 0 && !chunk.answer && !chunk.peek && !chunk.overrun && chunk.later === undefined;
}

/** Whether a chunk can be folded into the event before it with nothing lost. */
function continues(last: ChunkEvent, next: Observation): boolean {
  if (last.size !== next.size || !isPlain(last) || !isPlain(next)) return false;
  return sameRecord(last.record && advance(last.record, last.size * (last.times ?? 1)), next.record);
}

export function createRecorder({ onProgress, onFlood }: RecorderHooks, debugLines?: () => string[]): Recorder {
  const events: TraceEvent[] = [];
  const probed = new Set<string>();
  let written = 0;
  let delivered = 0;
  let surplusEmpty = 0;
  let heard = 0;

  function readShort(source: ChunkSource): number | undefined {
    const position = source.readPosition();
    return position === written ? undefined : position;
  }

  function note(event: TraceEvent): void {
    if (debugLines) for (const text of debugLines()) events.push({ is: 'debug', text });
    if (event.is === 'write') written = event.to;
    // The server bounds these itself.
    if (event.is === 'heard') heard++;
    if (events.push(event) - heard > MOST_EVENTS) throw new Error(`the trace is longer than ${MOST_EVENTS} events`);
    onProgress();
  }

  function chunk(observation: Observation, source: ChunkSource, mayFold = true): void {
    const { size } = observation;
    if (observation.answer !== 'pause') delivered += size;
    if (Math.max(size, delivered) > 2 * written + SLACK.bytes) {
      onFlood(`it delivered ${Math.max(size, delivered)} bytes when the server had sent ${written}`);
    }
    // Each byte can have a peek before it, and each empty frame takes two bytes of wire.
    surplusEmpty += size === 0 ? 1 : -1;
    if (surplusEmpty > Math.min(2 * written, MOST_EVENTS / 2) + SLACK.emptyChunks) {
      onFlood(`it delivered ${surplusEmpty} empty chunks when the server had sent ${written} bytes`);
    }

    const span = size > 0 ? source.bytes() : NO_BYTES;
    const last = events[events.length - 1];
    if (mayFold && last?.is === 'chunk' && continues(last, observation)) {
      last.crc = crcOf(span, size, last.crc);
      last.times = (last.times ?? 1) + 1;
      // Only for a ping does the judge need it, and asking while a long frame arrives is slow.
      if ((last.record?.flags ?? 0) & FLAG.PING) last.read = readShort(source);
      onProgress();
    } else {
      const { record, answer, peek, later, overrun } = observation;
      const read = readShort(source);
      const event: ChunkEvent = { is: 'chunk', size, crc: crcOf(span, size), head: headOf(span, size), record };
      // A field costs time in JSON.stringify even when it is undefined.
      if (answer) event.answer = answer;
      if (peek) event.peek = peek;
      if (later !== undefined) event.later = later;
      if (overrun) event.overrun = overrun;
      if (read !== undefined) event.read = read;
      note(event);
    }
  }

  function chunkBeforeSend(observation: Observation, source: ChunkSource): (later: WsRecord | null) => void {
    chunk(observation, source, false);
    const event = events[events.length - 1] as ChunkEvent;
    return (later) => {
      if (!sameRecord(later, event.record)) event.later = later;
      const span = event.size > 0 ? source.bytes() : NO_BYTES;
      event.crc = crcOf(span, event.size);
      event.head = headOf(span, event.size);
    };
  }

  function probe(where: ProbePlace, record: WsRecord | null): void {
    const key = record ? `${where} record` : where;
    if (probed.has(key)) return;
    probed.add(key);
    note({ is: 'probe', where, record });
  }

  return { events, note, chunk, chunkBeforeSend, probe };
}
