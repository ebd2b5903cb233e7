// Writes and ordinary chunks are most of a report's bytes. Without their field names they take a third of the room.
import type { Int64 } from '../../model/trace/int64.ts';
import type { Trace, TraceEvent, Transfer } from '../../model/trace/trace.ts';

type PackedEvent =
  TraceEvent | number | [size: number, head: string, flags: number, offset: Int64, bytesleft: Int64, times: number];

export interface PackedTrace extends Omit<Trace, 'transfers'> {
  transfers: (Omit<Transfer, 'events'> & { events: PackedEvent[] })[];
}

function packEvent(event: TraceEvent): PackedEvent {
  if (event.is === 'write') return event.to;
  if (event.is !== 'chunk' || event.answer || event.peek || event.overrun || event.later !== undefined) return event;
  const { size, head, record, times = 0 } = event;
  if (record?.age !== 0 || record.len !== size) return event;
  return [size, head, record.flags, record.offset, record.bytesleft, times];
}

/** The page never shows a checksum, and checksums do not compress, so an ordinary chunk's is not kept. */
function unpackEvent(event: PackedEvent): TraceEvent {
  if (typeof event === 'number') return { is: 'write', to: event };
  if (!Array.isArray(event)) return event;
  const [size, head, flags, offset, bytesleft, times] = event;
  const record = { age: 0, flags, offset, bytesleft, len: size };
  return { is: 'chunk', size, crc: 0, head, record, times: times || undefined };
}

export function packTrace({ transfers, death, leaked, stderr }: Trace): PackedTrace {
  return {
    transfers: transfers.map((each) => ({ ...each, events: each.events.map(packEvent) })),
    death,
    leaked,
    stderr,
  };
}

export function unpackTrace({ transfers, death, leaked, stderr }: PackedTrace): Trace {
  return {
    transfers: transfers.map((each) => ({ ...each, events: each.events.map(unpackEvent) })),
    death,
    leaked,
    stderr,
  };
}
