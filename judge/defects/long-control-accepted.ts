import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { accepts } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'long-control-accepted',
  title: 'A control frame over 125 bytes is accepted',
  ranges: [
    {
      from: '7.86.0',
      fixedIn: '8.14.1',
      fixedBy: ['d3594be653'],
      backport: { onto: '8.14.0', commits: ['d1145df24d', 'd3594be653'] },
    },
  ],
  impact:
    'A pong or close can overflow a buffer sized for the documented 125 bytes, and a long ping gets an illegal pong.',
  signature: 'The frame is handled like one within the limit.',
  links: [commit('d3594be653')],
  rules: ['long-control-rejected'],
  witness: 'violations/pong-126/callback',
  drivers: FRAMING,
  uses: ['bad-peers'],
  cves: [],
  workaround: null,
  ...accepts('long-control-rejected'),
  inPrograms: { from: ({ illegal }) => illegal.includes('long-control-rejected'), isUnsafe: true },
};
