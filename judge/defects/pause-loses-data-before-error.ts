import { canHaveFailedAt } from '../aligner/ending.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, WRITE_CALLBACK } from './shared/facts.ts';
import { failureInPause } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'pause-loses-data-before-error',
  title: 'Paused data is lost if a bad frame follows it',
  ranges: [
    {
      from: '8.6.0',
      broughtBy: '3378d2bd09',
      fixedIn: '8.22.0',
      fixedBy: ['b940cb1566'],
      backport: { onto: '8.21.0', commits: ['b940cb1566', 'b41c28e70a', 'ab8d771d31', '3974491c97', '7e7ee16dd3'] },
    },
  ],
  impact:
    'Good messages that were read together with a protocol violation never arrive if the application pauses on one.',
  signature:
    'Decoding goes on during a pause, and a bad frame or a broken connection fails the transfer before the buffered data is delivered.',
  drivers: WRITE_CALLBACK,
  uses: ['pausing', 'bad-peers'],
  alsoAfter: { defect: 'control-frame-breaks-message', uses: ['pausing'] },
  links: [commit('b940cb1566')],
  cves: [],
  rules: ['pause-redelivers'],
  witness: 'violations/opcode-among-good/multi+pause-0',
  workaround: {
    text: 'Receive with curl_ws_recv, and stop calling it when you need a pause.',
    provedBy: 'violations/opcode-among-good/recv',
  },
  recognise: (reading) => ({
    predicts(breach) {
      const { testCase, frames, at, ending } = reading;
      if (!ending || failureInPause(reading, breach) === undefined) return false;
      if (testCase.script.end !== undefined && !ending.early) return true;
      return frames
        .slice(at.index + 1)
        .some((frame) => frame.start < at.written && canHaveFailedAt(reading, frame, ending));
    },
  }),
};
