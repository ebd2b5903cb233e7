import { isRaw, OPCODE } from '../../model/case/case.ts';
import { sendsOutsideCallback } from '../../model/case/conversation.ts';
import { CODE } from '../../model/trace/trace.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Send } from '../own-sends.ts';
import type { Reading } from '../reading.ts';
import { commit, OWN_LOOP } from './shared/facts.ts';
import { firstWrongFrame, framesLostFrom, sendArrivedAs } from './shared/sending.ts';

/** The send that waited while the server wrote, if its frame is whole and a header for the rest of it follows. */
function restarted(reading: Reading): Send | undefined {
  const { wire, before = [] } = firstWrongFrame(reading) ?? {};
  const send = sendArrivedAs(
    reading,
    before.findLast((each) => each.wire.opcode !== OPCODE.pong),
  );
  if (!wire || !send?.frame) return undefined;
  const { frame, pushedBack = send.event } = send;
  const hasReceived = clientSideOf(reading).writes.some(({ event }) => event > pushedBack && event < send.event);
  const isRest = wire.opcode === (frame.fin ? frame.opcode : OPCODE.continuation) && wire.length <= frame.length;
  return hasReceived && isRest ? send : undefined;
}

export const defect: KnownDefect = {
  id: 'receiving-restarts-waiting-send',
  title: 'Data that arrives while the end of a send from the loop waits makes libcurl begin a second frame',
  ranges: [{ from: '8.21.0', broughtBy: '849317ff5c' }],
  impact:
    'An event-loop program that sends to a slow reader loses its next messages. The server gets a frame that nobody sent, and no longer sees the true ones.',
  signature:
    'The write callback receives between two calls of one send. That frame arrives intact, and then the header of another that is no longer. Later sends go into that frame or fail with BAD_FUNCTION_ARGUMENT (43), and are not judged.',
  drivers: OWN_LOOP,
  uses: ['sending-outside', 'full-socket'],
  links: [commit('849317ff5c')],
  cves: [],
  rules: ['frame-as-sent', 'send-arrives'],
  witness: 'outside/message-when-there-is-room/multi',
  workaround: {
    text: 'Send from a callback, where the call blocks.',
    provedBy: 'outside/callback-sends-instead/socket',
  },
  recognise(reading) {
    const { testCase, traits } = reading;
    if (traits.receives !== 'callback' || !sendsOutsideCallback(testCase) || isRaw(testCase.client)) return undefined;
    return {
      stop() {
        const send = restarted(reading);
        return send && framesLostFrom(reading, send.event + 1, [CODE.BAD_FUNCTION_ARGUMENT]);
      },
    };
  },
};
