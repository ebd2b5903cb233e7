import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../signature.ts';
import { WS_RECV } from './shared/facts.ts';
import { pingedFrame, wireIsLostFrom } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'pong-corrupts-waiting-send',
  title: 'A ping during a send that waits for room corrupts what is sent next',
  ranges: [{ from: '8.16.0', broughtBy: '0b09132877' }],
  impact:
    "After a short count or AGAIN, a ping that curl_ws_recv reads corrupts libcurl's count of buffered bytes. The pong or a later frame is cut short, and later sends can fail.",
  signature:
    'A ping is received between two calls of one send. That frame arrives intact, and what the client sends after it is not judged.',
  drivers: WS_RECV,
  uses: ['pings', 'full-socket'],
  links: [],
  cves: [],
  rules: ['pong-echoes-ping'],
  witness: 'pressure/ping-meanwhile/recv',
  workaround: {
    text: 'Set CURLWS_NOAUTOPONG, and send each pong yourself once the frame is complete.',
    provedBy: 'pressure/ping-meanwhile/recv+noautopong',
  },
  recognise(reading) {
    if (reading.traits.receives !== 'call') return undefined;
    return {
      stop: wireIsLostFrom(reading, () => {
        const send = pingedFrame(reading, ({ pushedBack }) => pushedBack !== undefined);
        // That frame itself is right.
        return send?.frame && clientSideOf(reading).arrivals.has(send.frame)
          ? (send.pushedBack ?? send.event)
          : undefined;
      }),
    };
  },
};
