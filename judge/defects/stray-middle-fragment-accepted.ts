import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { accepts } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'stray-middle-fragment-accepted',
  title: 'A middle fragment is delivered although no message was started',
  ranges: [
    {
      from: '7.86.0',
      fixedIn: '8.14.1',
      fixedBy: ['d3594be653'],
      backport: { onto: '8.14.0', commits: ['d1145df24d', 'd3594be653'] },
    },
  ],
  impact: 'The application gets data that has no type and belongs to no message.',
  signature: 'A continuation frame without FIN is delivered, with CONT alone, although no message is open.',
  links: [commit('d3594be653')],
  rules: ['stray-continuation-rejected'],
  witness: 'violations/stray-middle-fragment/callback',
  drivers: FRAMING,
  uses: ['bad-peers'],
  cves: [],
  workaround: null,
  ...accepts('stray-continuation-rejected', ({ frame }) => !frame.fin),
};
