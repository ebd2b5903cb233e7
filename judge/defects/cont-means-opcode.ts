import { typeFlagOf } from '../../model/obligations/frames.ts';
import { isControl } from '../../model/obligations/legality.ts';
import { FLAG } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, issue, pull } from './shared/facts.ts';
import { isContinuation } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'cont-means-opcode',
  title: 'CONT marks later fragments, not "more follows"',
  ranges: [{ from: '7.86.0', fixedIn: '8.13.0', fixedBy: ['fa3d1e7d43', '3588df9478'] }],
  impact: 'An application cannot tell where a fragmented message ends: its first fragment looks like a whole message.',
  signature: 'The first fragment has its type flag alone. Every later one, the last included, has CONT alone.',
  drivers: FRAMING,
  uses: ['fragments'],
  links: [issue(15298), pull(16512), pull(16687), commit('3588df9478')],
  cves: [],
  rules: ['cont-means-more', 'cont-only-with-data', 'type-on-every-fragment'],
  witness: 'fragments/text-in-three/callback',
  workaround: {
    text: 'Use raw mode and parse the frames yourself.',
    provedBy: 'fragments/text-in-three/callback+raw',
  },
  recognise: () => ({
    record: (frame, right) => ({ ...right, flags: isContinuation(frame) ? FLAG.CONT : typeFlagOf(frame.frame) }),
  }),
  inPrograms: { from: (each) => !each.frame.fin && !isControl(each.frame) && !isContinuation(each) },
};
