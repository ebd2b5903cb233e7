import { joinChecksums } from '../model/case/checksum.ts';
import {
  advance,
  type ChunkEvent,
  FLAG,
  type ProbePlace,
  sameRecord,
  type TraceEvent,
  type WsRecord,
} from '../model/trace/trace.ts';

/** Keeps a worker's memory bounded. Only unfoldable tiny chunks of a very long script get here. */
const MOST_EVENTS = 500_000;
/** How far a library may over-deliver and still be judged chunk by chunk. */
const SLACK = { bytes: 1 << 12, emptyChunks: 1000 };

export type Observation = Omit<ChunkEvent, 'is' | 'times' | 'read'>;

export interface Recorder {
  events: TraceEvent[];
  note(event: TraceEvent): void;
  /** `read` is the wire offset up to which libcurl has read, where that can be told. */
  chunk(observation: Observation, read?: number): void;
  /** The same for a chunk at which the application sends. Gives what takes a second look at it, from after the send. */
  chunkBeforeSend(observation: Observation, read?: number): (after: Observation) => void;
  /** A line of libcurl's own trace, which is no sign that the transfer moves on. */
  debug(text: string): void;
  probe(where: ProbePlace, record: WsRecord | null): void;
}

export interface RecorderHooks {
  /** The transfer has moved on. */
  onProgress(): void;
  /** The library keeps delivering what the server never sent. Does not return. */
  onFlood(detail: string): never;
}

function isPlain(chunk: Observation): boolean {
  return chunk.size > 0 && !chunk.answer && !chunk.peek && !chunk.overrun && chunk.later === undefined;
}

/** Whether a chunk can be folded into the event before it with nothing lost. */
function continues(last: ChunkEvent, next: Observation): boolean {
  if (last.size !== next.size || !isPlain(last) || !isPlain(next)) return false;
  return sameRecord(last.record && advance(last.record, last.size * (last.times ?? 1)), next.record);
}

export function createRecorder({ onProgress, onFlood }: RecorderHooks): Recorder {
  const events: TraceEvent[] = [];
  const probed = new Set<string>();
  let written = 0;
  let delivered = 0;
  let surplusEmpty = 0;
  let heard = 0;

  function note(event: TraceEvent): void {
    if (event.is === 'write') written = event.to;
    // The server bounds these itself.
    if (event.is === 'heard') heard++;
    if (events.push(event) - heard > MOST_EVENTS) throw new Error(`the trace is longer than ${MOST_EVENTS} events`);
    onProgress();
  }

  function chunk(observation: Observation, position?: number, mayFold = true): void {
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

    const read = position === written ? undefined : position;
    const last = events.at(-1);
    if (mayFold && last?.is === 'chunk' && continues(last, observation)) {
      last.crc = joinChecksums(last.crc, observation.crc, size);
      last.times = (last.times ?? 1) + 1;
      if ((last.record?.flags ?? 0) & FLAG.PING) last.read = read;
      onProgress();
    } else note({ is: 'chunk', ...observation, read });
  }

  function chunkBeforeSend(observation: Observation, position?: number): (after: Observation) => void {
    chunk(observation, position, false);
    const event = events.at(-1) as ChunkEvent;
    return ({ crc, head, record }) => {
      Object.assign(event, { crc, head });
      if (!sameRecord(record, event.record)) event.later = record;
    };
  }

  function debug(text: string): void {
    if (events.length < MOST_EVENTS / 2) events.push({ is: 'debug', text });
  }

  function probe(where: ProbePlace, record: WsRecord | null): void {
    const key = record ? `${where} record` : where;
    if (probed.has(key)) return;
    probed.add(key);
    note({ is: 'probe', where, record });
  }

  return { events, note, chunk, chunkBeforeSend, debug, probe };
}
