import type { KnownDefect } from '../known-defect.ts';
import { issue, WS_RECV } from './shared/facts.ts';
import { lostAfterWaitingSend } from './shared/waiting-send.ts';

export const defect: KnownDefect = {
  id: 'pong-corrupts-waiting-send',
  title: 'A ping during a send that waits for room corrupts what is sent next',
  ranges: [{ from: '8.16.0', broughtBy: '0b09132877' }],
  impact:
    "After a short count or AGAIN, a ping that curl_ws_recv reads corrupts libcurl's count of buffered bytes. The pong or a later frame is cut short, and later sends can fail. It is the first scenario of the closed issue 16706, whose fix was incomplete.",
  signature:
    'A ping is received between two calls of one send. That frame arrives intact. Then a send fails with BAD_FUNCTION_ARGUMENT (43), the pong is repeated or gets the bytes of the next send, or a frame has fewer bytes than its header says, and the frames after that are not judged.',
  drivers: WS_RECV,
  uses: ['pings', 'full-socket'],
  links: [issue(16706)],
  cves: [],
  rules: ['pong-echoes-ping'],
  witness: 'pressure/ping-meanwhile/recv',
  workaround: {
    text: 'Set CURLWS_NOAUTOPONG, and send each pong yourself once the frame is complete.',
    provedBy: 'pressure/ping-meanwhile/recv+noautopong',
    inPlace: { ownPongs: true },
  },
  recognise: (reading) =>
    reading.traits.receives === 'call' ? { stop: () => lostAfterWaitingSend(reading) } : undefined,
};
