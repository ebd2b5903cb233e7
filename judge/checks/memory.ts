// What libcurl leaves allocated, and what it may leave undone once an allocation has failed.
import { CODE, type FailAllocationEvent, type Trace, type TraceEvent, type Transfer } from '../../model/trace/trace.ts';
import type { Breach } from '../breach.ts';
import type { Ledger } from '../ledger.ts';
import type { Reading } from '../reading.ts';

export const armingOf = ({ events }: Transfer): FailAllocationEvent | undefined =>
  events.find((event) => event.is === 'fail-allocation');

/** The blocks that were left after this transfer, where they were counted. The case's count follows its last. */
export function leakedAfter({ transfers, leaked }: Trace, transfer: Transfer): number | undefined {
  return transfer === transfers.at(-1) ? leaked : armingOf(transfer)?.leaked;
}

export function checkLeak(ledger: Ledger, leaked: number): void {
  if (!ledger.breaks('frees-what-it-took', leaked > 0)) return;
  ledger.add({ rule: 'frees-what-it-took', field: 'memory', expected: ['allFreed'], observed: ['leak', leaked] });
}

const isFailedCall = (event: TraceEvent): boolean =>
  (event.is === 'send' || event.is === 'start-frame') && event.code !== CODE.OK && event.code !== CODE.AGAIN;

/** The first event at which libcurl gave an error, in a transfer in which an allocation failed. */
function errorOfFailure({ transfer, ending }: Reading): number | undefined {
  if (!armingOf(transfer)?.failed) return undefined;
  const event = transfer.events.findIndex((each, at) => isFailedCall(each) || (at === ending?.event && ending.failed));
  return event < 0 ? undefined : event;
}

/**
 * The reading for the checks. Once libcurl has answered a failed allocation with an error, it owes no more frames in
 * either direction, but each record that it gives must still be right. One that gives no error owes everything.
 */
export function allowingForFailure(reading: Reading): Reading {
  const error = reading.testCase.client.failAllocations ? errorOfFailure(reading) : undefined;
  if (error === undefined) return reading;
  const { ledger, transfer } = reading;
  ledger.leaveOpen('after-out-of-memory');
  const binds = ({ rule, event }: Breach): boolean =>
    event === undefined
      ? rule === 'pong-echoes-ping'
      : event < error || ['chunk', 'probe'].includes(transfer.events[event]?.is ?? '');
  const add: Ledger['add'] = (breach, under) => {
    if (binds(breach)) ledger.add(breach, under);
  };
  return { ...reading, ledger: { ...ledger, add } };
}
