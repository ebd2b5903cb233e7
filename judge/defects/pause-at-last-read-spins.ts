import type { KnownDefect } from '../known-defect.ts';
import { commit, issue } from './shared/facts.ts';
import { spinsInPause } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'pause-at-last-read-spins',
  title: 'A pause at the last read of a multi call wakes the event loop without end',
  ranges: [{ from: '8.6.0', fixedIn: '8.9.0', fixedBy: ['3841569ec8'] }],
  impact: 'The application uses a whole processor for as long as the pause lasts.',
  signature: 'While the transfer is paused with more to read, libcurl sets a timer of 0 again and again.',
  drivers: ['socket'],
  uses: ['pausing'],
  links: [issue(13908), commit('3841569ec8')],
  cves: [],
  rules: ['loop-sleeps'],
  witness: 'loops/many-reads/socket+bufsize-1024+pause-10',
  workaround: null,
  recognise: spinsInPause,
};
