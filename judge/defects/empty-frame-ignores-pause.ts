import type { KnownDefect } from '../known-defect.ts';
import { commit, WRITE_CALLBACK } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'empty-frame-ignores-pause',
  title: 'Empty frames reach the callback while it is paused',
  ranges: [
    {
      from: '8.16.0',
      broughtBy: 'fa3baabbd8',
      fixedIn: '8.22.0',
      fixedBy: ['b940cb1566'],
      backport: { onto: '8.21.0', commits: ['b940cb1566', 'b41c28e70a', 'ab8d771d31', '3974491c97', '7e7ee16dd3'] },
    },
  ],
  impact: 'An application that has paused on an empty frame is called again before it unpauses.',
  signature: 'After a pause on an empty frame, the empty frames right behind it are delivered at once.',
  drivers: WRITE_CALLBACK,
  uses: ['pausing', 'empty-frames'],
  links: [commit('b940cb1566')],
  cves: [],
  rules: ['pause-holds-back'],
  witness: 'empty/among-others/multi+pause-1',
  workaround: {
    text: 'Accept a chunk of no bytes, and pause on the next one.',
    provedBy: 'empty/among-others/multi+pause-3',
    inPlace: {},
  },
  recognise: ({ transfer: { events } }) => ({
    predicts({ expected, observed, event = 0 }) {
      if (expected[0] !== 'noCallbackWhilePaused' || observed[1] !== 0) return false;
      const pausedOn = events.findLast((each, at) => at < event && each.is === 'chunk' && each.answer === 'pause');
      return pausedOn?.is === 'chunk' && pausedOn.size === 0;
    },
  }),
};
