import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { accepts } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'fragmented-control-accepted',
  title: 'A fragmented control frame is accepted',
  ranges: [{ from: '7.86.0', fixedIn: '8.13.0', fixedBy: ['3588df9478'] }],
  impact: 'The application takes a fragment of a ping, pong or close for the whole frame.',
  signature: 'The frame is handled as if its FIN bit were set.',
  links: [pull(16687), commit('3588df9478')],
  rules: ['fragmented-control-rejected'],
  witness: 'violations/fragmented-pong/callback',
  drivers: FRAMING,
  uses: ['bad-peers'],
  cves: [],
  workaround: null,
  ...accepts('fragmented-control-rejected'),
};
