import type { KnownDefect } from '../known-defect.ts';
import { commit, issue, WRITE_CALLBACK } from './shared/facts.ts';
import { callsAfterFailure } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'failed-chunk-comes-again',
  title: 'A chunk that the callback refused during an unpause is delivered again',
  ranges: [{ from: '8.7.0', broughtBy: '463472a2d6', fixedIn: '8.8.0', fixedBy: ['270a25c011'] }],
  impact:
    'An application that aborts from the callback, and frees its state, can be called again as the transfer winds down.',
  signature:
    'When the callback fails during an unpause, it gets those bytes again, and the rest. The records of those chunks are not judged.',
  drivers: WRITE_CALLBACK,
  uses: ['pausing', 'callback-errors'],
  links: [issue(13337), commit('270a25c011')],
  rules: ['wrong-count-aborts'],
  witness: 'mixed/large-among-small/multi+pause-0+fail-0',
  cves: [],
  workaround: null,
  recognise: callsAfterFailure,
};
