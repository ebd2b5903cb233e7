import type { KnownDefect } from '../known-defect.ts';
import { WS_RECV } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'failed-recv-leaks',
  title: 'A failed curl_ws_recv leaks a block',
  ranges: [{ from: '7.86.0', fixedIn: '7.87.0' }],
  impact: 'Memory is lost with each connection that breaks.',
  signature: 'curl_ws_recv has returned an error, and one block is left after the cleanup.',
  drivers: WS_RECV,
  uses: [],
  links: [],
  cves: [],
  rules: ['frees-what-it-took'],
  witness: 'pings/raw-under-recv/recv+raw',
  workaround: null,
  recognise: ({ traits, ending }) =>
    traits.receives === 'call' && ending?.failed
      ? { predicts: ({ rule, observed }) => rule === 'frees-what-it-took' && observed[1] === 1 }
      : undefined,
};
