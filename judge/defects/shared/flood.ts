import { floods } from '../../../model/conversation.ts';
import { floodHeldAt } from '../../checks/waiting.ts';
import type { Reading } from '../../reading.ts';
import type { Signature } from '../../signature.ts';

/** It reads on, and keeps all that comes. What it then makes of that is not judged. */
export function keepsFlood(reading: Reading): Signature | undefined {
  if (!floods(reading.testCase.script)) return undefined;
  return {
    predicts: ({ observed }) => observed[0] === 'growingBacklog',
    stop() {
      const event = floodHeldAt(reading);
      return event === undefined ? undefined : { frame: 0, event, unjudged: reading.frames.length };
    },
  };
}
