import type { KnownDefect } from '../known-defect.ts';
import { isPausedFromOutside } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'outside-pause-ignored',
  title: 'A transfer that is paused from outside still calls the write callback',
  ranges: [{ from: '8.8.0', fixedIn: '8.15.0' }],
  impact: 'An application that pauses because it has no room gets more data all the same.',
  signature: 'After curl_easy_pause outside a callback, libcurl reads on and delivers what comes whenever it is run.',
  drivers: ['multi', 'socket'],
  uses: ['pausing-outside'],
  links: [],
  cves: [],
  rules: ['pause-holds-back'],
  witness: 'loops/many-reads/socket+bufsize-1024+outside-0',
  workaround: {
    text: 'Pause from the write callback.',
    provedBy: 'loops/many-reads/socket+bufsize-1024+pause-0',
    inPlace: { without: 'pausing-outside' },
  },
  recognise: ({ transfer }) => ({
    predicts: ({ expected, event }) =>
      expected[0] === 'noCallbackWhilePaused' && isPausedFromOutside(transfer.events, event),
  }),
};
