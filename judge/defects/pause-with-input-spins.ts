import type { KnownDefect } from '../known-defect.ts';
import { spinsInPause } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'pause-with-input-spins',
  title: 'A pause while more input waits wakes the event loop without end',
  ranges: [{ from: '8.9.0', fixedIn: '8.15.0' }],
  impact: 'The application uses a whole processor for as long as the pause lasts.',
  signature: 'While the transfer is paused with more to read, libcurl sets a timer of 0 again and again.',
  drivers: ['socket'],
  uses: ['pausing'],
  links: [],
  cves: [],
  rules: ['loop-sleeps'],
  witness: 'loops/many-reads/socket+bufsize-1024+outside-0',
  workaround: null,
  recognise: spinsInPause,
};
