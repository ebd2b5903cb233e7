import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { isContinuation } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'last-fragment-has-no-flags',
  title: 'The last fragment of a message has no flags',
  ranges: [{ from: '7.86.0', fixedIn: '8.1.0', fixedBy: ['930c00c259'] }],
  impact: 'The end of a fragmented message has no type.',
  signature: 'A continuation frame with FIN has flags 0.',
  drivers: FRAMING,
  uses: ['fragments'],
  links: [commit('930c00c259')],
  rules: ['type-on-every-fragment'],
  witness: 'fragments/text-in-two/callback',
  cves: [],
  workaround: null,
  recognise: () => ({
    record: (frame, right) => (isContinuation(frame) && frame.frame.fin ? { ...right, flags: 0 } : undefined),
  }),
};
