import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { replayOf } from './shared/half-sent.ts';
import { hasNoTrace, isHang, mostSpliced } from './shared/hangs.ts';

export const defect: KnownDefect = {
  id: 'overfilled-frame-hangs',
  title: 'Almost any ping during a half-sent frame makes libcurl loop for ever',
  ranges: [
    {
      from: '8.10.0',
      broughtBy: '3e64569a9e',
      fixedIn: '8.12.0',
      fixedBy: ['02edae54e8'],
      backport: { onto: '8.11.1' },
    },
  ],
  impact:
    'If a client sends a frame in parts with CURLWS_OFFSET, a server can trap it in a busy loop with any ping that is not empty.',
  signature:
    "Once a ping's payload has gone into the unfinished frame, libcurl loops for ever on a ping or a send that is longer than the rest of that frame.",
  drivers: FRAMING,
  uses: ['pings', 'sending'],
  links: [commit('02edae54e8')],
  cves: [],
  rules: ['survives-any-frames'],
  witness: 'keepalive/short-while-half-sent/recv+halves',
  workaround: {
    text: 'Send each frame in one call of curl_ws_send.',
    provedBy: 'keepalive/while-half-sent/recv+send',
    inPlace: { without: 'sending' },
  },
  recognise: (reading) => ({
    predicts: ({ observed }) =>
      isHang(observed) &&
      (hasNoTrace(reading) ? mostSpliced(reading) > 0 : replayOf(reading).end === 'hangs on surplus'),
  }),
};
