import { OPCODE } from '../../model/case/case.ts';
import { isControl } from '../../model/obligations/legality.ts';
import { isPausedAt } from '../aligner/place.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, issue, pull, WRITE_CALLBACK } from './shared/facts.ts';
import { lostEmptyFrame } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'empty-frames-dropped',
  title: 'Empty frames never reach the write callback',
  ranges: [
    {
      from: '8.6.0',
      broughtBy: '3378d2bd09',
      fixedIn: '8.16.0',
      fixedBy: ['fa3baabbd8', 'fa9151b41a'],
      backport: { onto: '8.15.0' },
    },
  ],
  impact: 'Empty messages and a close with no body are lost, and a message whose last fragment is empty never ends.',
  signature: 'The write callback is not called for a frame of no bytes.',
  drivers: WRITE_CALLBACK,
  uses: ['empty-frames'],
  links: [issue(18286), issue(19554), pull(18332), commit('fa3baabbd8')],
  cves: [],
  rules: ['frames-arrive'],
  witness: 'empty/text/callback',
  workaround: { text: 'Receive with curl_ws_recv, which shows empty frames.', provedBy: 'empty/text/recv' },
  recognise: (reading) => ({
    predicts(breach) {
      const frame = reading.traits.receives === 'callback' ? lostEmptyFrame(reading, breach) : undefined;
      return frame !== undefined && !frame.answered && !isPausedAt(reading, frame);
    },
  }),
  inPrograms: {
    from: ({ length, frame }) =>
      length === 0 &&
      (frame.opcode === OPCODE.close || (!isControl(frame) && (frame.fin || frame.opcode !== OPCODE.continuation))),
    // A program that answers pings never hears of an empty one.
    pong: ({ length }, { hex }, { declaration }) => declaration.ownPongs === true && length === 0 && hex === undefined,
  },
};
