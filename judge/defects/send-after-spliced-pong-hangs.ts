import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { replayOf } from './shared/half-sent.ts';
import { hasNoTrace, isHang, leastLacking, mostSpliced } from './shared/hangs.ts';

export const defect: KnownDefect = {
  id: 'send-after-spliced-pong-hangs',
  title: 'A well-timed ping makes curl_ws_send loop for ever',
  ranges: [
    {
      from: '8.10.0',
      broughtBy: '3e64569a9e',
      fixedIn: '8.14.1',
      fixedBy: ['d1145df24d'],
      backport: { onto: '8.14.0' },
    },
  ],
  impact: 'If a client sends a frame in parts with CURLWS_OFFSET, a server can trap it in a busy loop.',
  signature: "Once a ping's payload has filled the unfinished frame, the next curl_ws_send never returns.",
  drivers: FRAMING,
  uses: ['pings', 'sending'],
  links: ['https://curl.se/docs/CVE-2025-5399.html', pull(17496), commit('d1145df24d')],
  cves: ['CVE-2025-5399'],
  rules: ['survives-any-frames'],
  witness: 'pings/while-half-sent/recv+halves',
  workaround: {
    text: 'Send each frame in one call of curl_ws_send.',
    provedBy: 'pings/while-half-sent/recv+send',
    inPlace: { without: 'sending' },
  },
  recognise: (reading) => ({
    predicts: ({ observed }) =>
      isHang(observed) &&
      (hasNoTrace(reading)
        ? mostSpliced(reading) >= leastLacking(reading)
        : replayOf(reading).end === 'hangs with no frame'),
  }),
};
