import { CODE } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, issue, pull, WRITE_CALLBACK } from './shared/facts.ts';
import { failureInPause } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'second-pause-fails',
  title: 'A pause during an unpause fails the transfer',
  ranges: [
    {
      from: '8.16.0',
      broughtBy: 'fa9151b41a',
      fixedIn: '8.17.0',
      fixedBy: ['7e91f24c73'],
      backport: { onto: '8.16.0' },
    },
  ],
  impact: 'An application that pauses often sees curl_easy_pause fail, and loses the rest of the transfer.',
  signature:
    'curl_easy_pause returns AGAIN (81) or WRITE_ERROR (23) when the callback answers some of the buffered data with another pause.',
  drivers: WRITE_CALLBACK,
  uses: ['pausing'],
  links: [issue(19334), pull(19338), commit('7e91f24c73')],
  cves: [],
  rules: ['pause-redelivers'],
  witness: 'empty/among-others/multi+pause-all',
  workaround: {
    text: 'Accept all that an unpause delivers before you pause again.',
    provedBy: 'empty/among-others/multi+pause-0',
    inPlace: {},
  },
  recognise: (reading) => ({
    predicts(breach) {
      const code = failureInPause(reading, breach);
      return reading.at.pauses > 1 && (code === CODE.AGAIN || code === CODE.WRITE_ERROR);
    },
  }),
};
