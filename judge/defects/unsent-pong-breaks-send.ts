import { payloadSize } from '../../model/case/payload.ts';
import { CODE } from '../../model/trace/trace.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import { FRAMING } from './shared/facts.ts';
import { havePongsFilled, OWN_PONGS } from './shared/full-socket.ts';
import { sendOf } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'unsent-pong-breaks-send',
  title: 'A send fails, or is lost, while a pong waits for room',
  ranges: [{ from: '8.16.0' }],
  impact: 'The application gets an error for a correct call, or an OK for an empty frame that is never sent.',
  signature:
    'Pongs have filled the socket. A send that begins before they are all out returns BAD_FUNCTION_ARGUMENT (43). An empty one returns OK, and sends nothing.',
  drivers: FRAMING,
  uses: ['unread-pongs', 'sending-messages'],
  links: [],
  cves: [],
  rules: ['send-arrives'],
  witness: 'full/send/multi',
  workaround: OWN_PONGS,
  recognise: (reading) =>
    havePongsFilled(reading)
      ? {
          predicts(breach) {
            const send = breach.rule === 'send-arrives' ? sendOf(reading, breach) : undefined;
            const isPongBehind = clientSideOf(reading).byLibrary.some(({ event }) => event > (send?.since ?? event));
            if (!send || !isPongBehind) return false;
            return send.code === (payloadSize(send.payload) > 0 ? CODE.BAD_FUNCTION_ARGUMENT : CODE.OK);
          },
        }
      : undefined,
};
