import type { KnownDefect } from '../known-defect.ts';
import { commit, OWN_LOOP, pull, WS_RECV } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'send-spins-on-full-socket',
  title: 'curl_ws_send waits in a busy loop for a full socket',
  ranges: [{ from: '8.1.0', broughtBy: '930c00c259', fixedIn: '8.10.0', fixedBy: ['3e64569a9e'] }],
  impact: 'A server that does not read blocks the calling thread, and keeps a processor busy, for as long as it likes.',
  signature: 'Outside a callback, the call returns only when all is sent.',
  drivers: WS_RECV,
  uses: ['full-socket'],
  alsoUnder: { drivers: OWN_LOOP, uses: ['sending-outside', 'full-socket'] },
  links: [pull(14458), commit('3e64569a9e')],
  cves: [],
  rules: ['send-never-blocks'],
  witness: 'pressure/one-frame/recv',
  workaround: null,
  recognise: () => ({ predicts: ({ observed }) => observed[0] === 'blocked' }),
};
