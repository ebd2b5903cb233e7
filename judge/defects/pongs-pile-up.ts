import { floods } from '../../model/case/conversation.ts';
import { CODE } from '../../model/trace/trace.ts';
import type { Breach } from '../breach.ts';
import { writeReaching } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import type { Signature } from '../signature.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { catchesUp } from './shared/flood.ts';

/** What it has kept is never delivered, and the transfer ends as if nothing were wrong. */
function staysBehind(reading: Reading): Signature {
  const isKept = (breach: Breach): boolean =>
    breach.rule === 'nothing-held-back' || (breach.observed[0] === 'end' && breach.observed[1] === CODE.OK);
  return {
    predicts: ({ observed }) => observed[0] === 'growingBacklog' && !catchesUp(reading),
    stop() {
      const event = reading.transfer.events.findIndex(({ is }) => is === 'flood');
      const frame = reading.frames.find(({ end }) => writeReaching(reading, end) > event)?.index;
      if (event < 0 || frame === undefined || catchesUp(reading)) return undefined;
      return { frame, event, concerns: isKept, unjudged: reading.frames.length - frame };
    },
  };
}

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
    if (!floods(reading.testCase.script)) return undefined;
    if (reading.traits.receives === 'callback') return staysBehind(reading);
    return {
      predicts: ({ rule, observed }) =>
        rule === 'send-arrives' && observed[0] === 'code' && observed[1] === CODE.BAD_FUNCTION_ARGUMENT,
    };
  },
};
