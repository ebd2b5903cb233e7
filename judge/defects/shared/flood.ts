import { floods } from '../../../model/conversation.ts';
import type { Breach } from '../../breach.ts';
import { writeReaching } from '../../client-side.ts';
import type { Reading } from '../../reading.ts';
import type { Signature } from '../../signature.ts';

const concerns = ({ field }: Breach): boolean => ['delivery', 'result', 'pong'].includes(field);

/** It reads on, and keeps all that comes. Whether it ever delivers that is not judged. */
export function keepsFlood(reading: Reading): Signature | undefined {
  if (!floods(reading.testCase.script)) return undefined;
  return {
    predicts: ({ observed }) => observed[0] === 'growingBacklog',
    stop() {
      const event = reading.transfer.events.findIndex(({ is }) => is === 'flood');
      const frame =
        reading.frames.find(({ end }) => writeReaching(reading, end) > event)?.index ?? reading.frames.length;
      return event < 0 ? undefined : { frame, event, concerns, unjudged: reading.frames.length - frame };
    },
  };
}
