import { floods } from '../../../model/conversation.ts';
import { writeReaching } from '../../client-side.ts';
import type { Reading } from '../../reading.ts';
import type { Signature } from '../../signature.ts';

/** It reads on, and keeps all that comes. What it then makes of that is not judged. */
export function keepsFlood(reading: Reading): Signature | undefined {
  if (!floods(reading.testCase.script)) return undefined;
  return {
    predicts: ({ observed }) => observed[0] === 'growingBacklog',
    stop() {
      const event = reading.transfer.events.findIndex(({ is }) => is === 'flood');
      const frame =
        reading.frames.find(({ end }) => writeReaching(reading, end) > event)?.index ?? reading.frames.length;
      return event < 0 ? undefined : { frame, event, unjudged: reading.frames.length - frame };
    },
  };
}
