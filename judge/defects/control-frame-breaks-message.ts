import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { FLAG } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { frameOf, isContinuation } from './shared/signatures.ts';

const followsControlFrame = (frame: ExpectedFrame): boolean => frame.interrupted && isContinuation(frame);

export const defect: KnownDefect = {
  id: 'control-frame-breaks-message',
  title: 'A ping or pong inside a message aborts the transfer',
  ranges: [
    {
      from: '8.13.0',
      broughtBy: '3588df9478',
      fixedIn: '8.14.1',
      fixedBy: ['d3594be653'],
      backport: { onto: '8.14.0', commits: ['d1145df24d', 'd3594be653'] },
    },
  ],
  impact: 'A heartbeat that falls inside a fragmented message ends the connection with RECV_ERROR.',
  signature:
    'After a control frame inside a message, middle fragments have CONT alone, and the last fails the transfer.',
  drivers: FRAMING,
  uses: ['control-between-fragments'],
  links: [commit('3588df9478'), commit('d3594be653')],
  cves: [],
  rules: ['cont-only-with-data', 'control-between-fragments', 'frames-arrive', 'type-on-every-fragment'],
  witness: 'fragments/ping-between-fragments/callback',
  workaround: {
    text: 'Use raw mode and parse the frames yourself.',
    provedBy: 'fragments/ping-between-fragments/callback+raw',
  },
  recognise: (reading) => ({
    record: (frame, right) =>
      followsControlFrame(frame) && !frame.frame.fin ? { ...right, flags: FLAG.CONT } : undefined,
    predicts(breach) {
      const frame = frameOf(reading, breach);
      const isLast =
        frame !== undefined && followsControlFrame(frame) && frame.frame.fin && frame.index > reading.at.admitted;
      const isLoss = breach.rule === 'frames-arrive' || breach.rule === 'control-between-fragments';
      return (
        isLast &&
        isLoss &&
        breach.observed[0] === 'end' &&
        breach.expected[0] === 'frame' &&
        reading.ending?.failed === true
      );
    },
  }),
  inPrograms: { from: followsControlFrame },
};
