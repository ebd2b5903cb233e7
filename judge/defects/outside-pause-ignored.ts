import type { KnownDefect } from '../signature.ts';
import { commit } from './shared/facts.ts';
import { isPausedFromOutside } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'outside-pause-ignored',
  title: 'A transfer that is paused from outside still calls the write callback',
  ranges: [{ from: '8.10.1', broughtBy: 'a33bcc9b53', fixedIn: '8.15.0', fixedBy: ['0d70dfb79b'] }],
  impact: 'An application that pauses because it has no room gets more data all the same.',
  signature: 'After curl_easy_pause outside a callback, curl_multi_perform reads on and delivers what comes.',
  drivers: ['multi'],
  uses: ['pausing'],
  links: [commit('a33bcc9b53'), commit('0d70dfb79b')],
  cves: [],
  witness: 'loops/three-writes/multi+outside-0',
  workaround: { text: 'Pause from the write callback.', provedBy: 'loops/three-writes/multi+pause-0' },
  recognise: ({ traits, transfer }) =>
    traits.eventLoop
      ? undefined
      : {
          predicts: ({ expected, event }) =>
            expected[0] === 'noCallbackWhilePaused' && isPausedFromOutside(transfer.events, event),
        },
};
