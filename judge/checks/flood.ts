// What libcurl keeps while a server floods it with pings and reads nothing.

import { eventsOf } from '../../model/trace/trace.ts';
import { writeReaching } from '../client-side.ts';
import { placedChunks, type Reading } from '../reading.ts';

/** The pongs to two floods make 3 MiB. */
const TOO_MANY_MEBIBYTES = 2;

/** Whether the application had, by this event, got the last message that was written before that flood. */
export function hasGotPast(reading: Reading, flood: number, by = Number.POSITIVE_INFINITY): boolean {
  const last = reading.frames.findLast(
    ({ end, sent, illegal }) => sent > 0 && illegal.length === 0 && writeReaching(reading, end) < flood,
  );
  return !last || placedChunks(reading).some(({ frame, event }) => frame === last.index && event < by);
}

/** Whether libcurl read a flood to its end while it had not yet delivered a message from before it. */
function holdsFlood(reading: Reading): boolean {
  let flood: number | undefined;
  for (const [event, each] of reading.transfer.events.entries()) {
    if (each.is === 'wait' && (each.until === 'pressure' || each.for === 'back-pressure')) flood = undefined;
    if (!['write', 'flood', 'read-again'].includes(each.is)) continue;
    if (flood !== undefined && !hasGotPast(reading, flood, event)) return true;
    flood = each.is === 'flood' ? event : undefined;
  }
  return false;
}

export function checkFlood(reading: Reading): void {
  const { transfer, ledger } = reading;
  for (const { mebibytes, event } of eventsOf(transfer.events, 'backlog')) {
    if (!ledger.breaks('flood-is-bounded', mebibytes >= TOO_MANY_MEBIBYTES || holdsFlood(reading))) continue;
    ledger.add({
      rule: 'flood-is-bounded',
      field: 'memory',
      expected: ['boundedBacklog'],
      observed: ['growingBacklog'],
      event,
    });
  }
}
