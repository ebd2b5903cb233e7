import type { ExpectedFrame } from '../model/obligations/frames.ts';
import type { ChunkEvent } from '../model/trace/trace.ts';
/** A chunk event, which may stand for a run of chunks. */
export interface Chunk extends Omit<ChunkEvent, 'later' | 'overrun' | 'read'> {
  /** Its index among the transfer's events. */
  event: number;
  /** The bytes of the whole run. */
  total: number;
}

export function chunkAt({ is, size, crc, head, record, times, answer, peek }: ChunkEvent, event: number): Chunk {
  return { is, size, crc, head, record, times, answer, peek, event, total: size * (times ?? 1) };
}

/** A run of bytes in one frame. A chunk that merges frames has several. */
export interface Part {
  frame: ExpectedFrame;
  from: number;
  to: number;
}
