import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { accepts } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'reserved-bits-accepted',
  title: 'A frame with a reserved bit is delivered',
  ranges: [{ from: '7.86.0', fixedIn: '8.12.0', fixedBy: ['1b740aedcd'], backport: { onto: '8.11.1' } }],
  impact: 'Data of an extension that was never agreed, such as compressed text, is taken for ordinary data.',
  signature: 'The frame is handled as if its reserved bits were clear.',
  links: [pull(16069), commit('1b740aedcd')],
  rules: ['reserved-bits-rejected'],
  witness: 'violations/rsv-4/callback',
  drivers: FRAMING,
  uses: ['bad-peers'],
  cves: [],
  workaround: null,
  ...accepts('reserved-bits-rejected'),
};
