import type { KnownDefect } from '../known-defect.ts';
import { commit, WRITE_CALLBACK } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'callback-len-is-zero',
  title: 'len is 0 in the write callback',
  ranges: [{ from: '7.88.0', broughtBy: '2e2e3d16c5', fixedIn: '8.1.0', fixedBy: ['930c00c259'] }],
  impact: "Code that takes a chunk's length from the record sees no data.",
  signature: 'len is 0 for every chunk.',
  drivers: WRITE_CALLBACK,
  uses: [],
  links: [commit('930c00c259')],
  rules: ['len-is-chunk-size'],
  witness: 'single/text/callback',
  cves: [],
  workaround: null,
  recognise: ({ traits }) =>
    traits.receives === 'callback' ? { record: (_, right) => ({ ...right, len: 0 }) } : undefined,
};
