// What libcurl makes the application wait for.

import { uploads } from '../../model/case/conversation.ts';
import type { TraceEvent } from '../../model/trace/trace.ts';
import type { Value } from '../breach.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';

/** Whether libcurl has shown here that it has nothing left to do. */
export const isRest = (event: TraceEvent): boolean =>
  event.is === 'sleep' || (event.is === 'wait' && event.for === 'idle' && event.until === 'idle');

export function checkWaiting(reading: Reading): void {
  const { transfer, traits, ledger } = reading;
  if (traits.eventLoop) for (const rule of ['socket-is-watched', 'loop-sleeps'] as const) ledger.breaks(rule, false);
  transfer.events.forEach((each, event) => {
    if (each.is === 'stall') {
      ledger.add({ rule: 'socket-is-watched', field: 'loop', expected: ['socketWatched'], observed: ['stall'], event });
    } else if (each.is === 'spin') {
      ledger.add({ rule: 'loop-sleeps', field: 'loop', expected: ['loopSleeps'], observed: ['spin'], event });
    }
  });
}

/** The read callback is called while, and only while, the upload is neither paused nor over. */
export function checkUpload({ testCase, transfer, ledger }: Reading): void {
  if (!uploads(testCase.client)) return;
  let state: 'running' | 'paused' | 'over' = 'running';
  let isReading = true;
  for (const [event, each] of transfer.events.entries()) {
    const report = (rule: RuleId, expected: Value, observed: Value): void =>
      ledger.add({ rule, field: 'upload', expected, observed, event });
    if (each.is === 'stop-reading' || each.is === 'read-again') isReading = each.is === 'read-again';
    if (each.is === 'upload' && state === 'paused')
      report('pause-holds-back', ['noReadWhilePaused'], ['size', each.size]);
    if (each.is === 'upload' && each.action === undefined) state = 'over';
    if (each.is === 'pause-upload') state = 'paused';
    if (each.is === 'resume-upload') state = 'running';
    if (
      each.is === 'wait' &&
      each.until === 'idle' &&
      isReading &&
      ledger.breaks('upload-goes-on', state === 'running')
    ) {
      report('upload-goes-on', ['anotherRead'], ['idle']);
      state = 'over';
    }
  }
}
