import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { accepts } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'stray-last-fragment-accepted',
  title: 'A last fragment is delivered although no message was started',
  ranges: [{ from: '7.86.0', fixedIn: '8.13.0', fixedBy: ['3588df9478'] }],
  impact: 'The application gets data that has no type and belongs to no message.',
  signature: 'A continuation frame with FIN is delivered although no message is open.',
  links: [pull(16687), commit('3588df9478')],
  rules: ['stray-continuation-rejected'],
  witness: 'violations/stray-last-fragment/callback',
  drivers: FRAMING,
  uses: ['bad-peers'],
  cves: [],
  workaround: null,
  ...accepts('stray-continuation-rejected', ({ frame }) => frame.fin),
};
