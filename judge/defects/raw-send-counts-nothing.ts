import { isRaw } from '../../model/case/case.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, pull, WRITE_CALLBACK } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'raw-send-counts-nothing',
  title: 'In raw mode, a send in a callback reports 0 bytes as sent',
  ranges: [{ from: '8.10.0', broughtBy: '3e64569a9e', fixedIn: '8.20.0', fixedBy: ['ebed4aaf01'] }],
  impact: 'The loop that curl_ws_send(3) shows sends the same bytes again and again.',
  signature: 'The call returns OK with sent 0, and all of its bytes arrive.',
  drivers: WRITE_CALLBACK,
  uses: ['raw-mode', 'sending-messages'],
  links: [pull(21372), commit('ebed4aaf01')],
  cves: [],
  rules: ['sent-counts-payload'],
  witness: 'sending/raw-frames/callback+raw',
  workaround: { text: 'Send with curl_easy_send on a CONNECT_ONLY handle.', provedBy: 'sending/raw-frames/easyrecv' },
  recognise: ({ testCase, traits }) =>
    isRaw(testCase.client) && traits.receives === 'callback'
      ? { predicts: ({ rule, observed }) => rule === 'sent-counts-payload' && observed[1] === 0 }
      : undefined,
};
