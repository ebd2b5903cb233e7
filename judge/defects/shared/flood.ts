import { floods } from '../../../model/case/conversation.ts';
import type { Breach } from '../../breach.ts';
import { writeReaching } from '../../client-side.ts';
import type { Reading } from '../../reading.ts';
import type { Signature } from '../../signature.ts';

const concerns = ({ field }: Breach): boolean => ['delivery', 'result', 'pong'].includes(field);

/** Whether the application has in the end got all that came before the last flood. */
function hasRecovered(reading: Reading): boolean {
  const flood = reading.transfer.events.findLastIndex(({ is }) => is === 'flood');
  const last = reading.frames.findLast(
    ({ end, sent, illegal }) => sent > 0 && illegal.length === 0 && writeReaching(reading, end) < flood,
  );
  return !last || reading.placement.includes(last.index);
}

/** It reads on, and keeps all that comes. Whether it ever delivers that is not judged. */
export function keepsFlood(reading: Reading, recovers: boolean): Signature | undefined {
  if (!floods(reading.testCase.script)) return undefined;
  return {
    predicts: ({ observed }) => observed[0] === 'growingBacklog' && hasRecovered(reading) === recovers,
    stop() {
      const event = reading.transfer.events.findIndex(({ is }) => is === 'flood');
      const frame =
        reading.frames.find(({ end }) => writeReaching(reading, end) > event)?.index ?? reading.frames.length;
      return event < 0 ? undefined : { frame, event, concerns, unjudged: reading.frames.length - frame };
    },
  };
}
