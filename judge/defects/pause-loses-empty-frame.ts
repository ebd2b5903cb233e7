import type { KnownDefect } from '../known-defect.ts';
import { WRITE_CALLBACK } from './shared/facts.ts';
import { lostEmptyFrame } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'pause-loses-empty-frame',
  title: 'An empty frame that is answered with a pause is lost',
  ranges: [{ from: '8.16.0', broughtBy: 'fa3baabbd8' }],
  impact: 'An application that pauses on an empty message, last fragment or close never gets it again.',
  signature: 'A frame of no bytes does not come again after the callback has answered it with a pause.',
  drivers: WRITE_CALLBACK,
  uses: ['pausing', 'empty-frames'],
  links: [],
  cves: [],
  rules: ['pause-redelivers'],
  witness: 'empty/text/multi+pause-0',
  workaround: {
    text: 'Accept a chunk of no bytes, and pause on the next one.',
    provedBy: 'empty/among-others/multi+pause-3',
    inPlace: {},
  },
  recognise: (reading) => ({
    predicts: (breach) => breach.rule === 'pause-redelivers' && lostEmptyFrame(reading, breach) !== undefined,
  }),
};
