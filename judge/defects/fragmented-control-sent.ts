import { flagsOf } from '../../model/case/sending.ts';
import { FLAG } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { sendsIllegal } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'fragmented-control-sent',
  title: 'A control frame with CURLWS_CONT is sent without its FIN bit',
  ranges: [{ from: '8.10.0', broughtBy: '0011df47bc', fixedIn: '8.13.0', fixedBy: ['3588df9478'] }],
  impact: 'The call succeeds, and the server fails the connection.',
  signature: 'The frame goes out as the application asked for it.',
  drivers: FRAMING,
  uses: ['wrong-calls'],
  links: [pull(16687), commit('3588df9478')],
  cves: [],
  rules: ['client-frames-legal'],
  witness: 'forbidden/fragmented-ping/recv',
  workaround: null,
  recognise: sendsIllegal('fragmented', (action) => (flagsOf(action) & FLAG.CONT) !== 0),
};
