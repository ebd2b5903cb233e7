import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { accepts } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'interleaved-message-accepted',
  title: 'A new message inside a fragmented one is delivered',
  ranges: [
    {
      from: '7.86.0',
      fixedIn: '8.14.1',
      fixedBy: ['d3594be653'],
      backport: { onto: '8.14.0', commits: ['d1145df24d', 'd3594be653'] },
    },
  ],
  impact: 'An application that joins fragments glues two messages together.',
  signature: 'The new message is delivered, and the unfinished one is forgotten.',
  links: [commit('d3594be653')],
  rules: ['interleaved-message-rejected'],
  witness: 'violations/text-inside-text/callback',
  drivers: FRAMING,
  uses: ['bad-peers'],
  cves: [],
  workaround: null,
  ...accepts('interleaved-message-rejected'),
};
