import { floods } from '../../model/case/conversation.ts';
import { CODE } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../signature.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { keepsFlood } from './shared/flood.ts';

export const defect: KnownDefect = {
  id: 'pongs-pile-up',
  title: 'A server that sends pings and reads nothing makes memory grow without end',
  ranges: [
    {
      from: '8.16.0',
      broughtBy: '0b09132877',
      fixedIn: '8.21.0',
      fixedBy: ['849317ff5c'],
      backport: { onto: '8.20.0' },
    },
  ],
  impact: 'A hostile server can exhaust the memory of the application.',
  signature:
    'Once its buffer of pongs is full, libcurl reads on and keeps what comes. Under the write callback, it does not catch up once the server reads again. Under curl_ws_recv, a later send fails with BAD_FUNCTION_ARGUMENT (43).',
  drivers: FRAMING,
  uses: ['pings', 'bad-peers'],
  links: ['https://curl.se/docs/CVE-2026-11586.html', pull(21911), commit('849317ff5c')],
  cves: ['CVE-2026-11586'],
  rules: ['flood-is-bounded', 'nothing-held-back', 'send-arrives'],
  witness: 'pressure/flood-of-pings/multi',
  workaround: null,
  recognise(reading) {
    if (reading.traits.receives === 'callback') return keepsFlood(reading, false);
    if (!floods(reading.testCase.script)) return undefined;
    return {
      predicts: ({ rule, observed }) =>
        rule === 'send-arrives' && observed[0] === 'code' && observed[1] === CODE.BAD_FUNCTION_ARGUMENT,
    };
  },
};
