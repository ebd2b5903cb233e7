import { OPCODE } from '../../model/case/case.ts';
import type { KnownDefect } from '../signature.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { isPingedBetween, wireIsLostFrom } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'control-frame-sent-as-fragment',
  title: "A control frame inside the application's message goes out as its last fragment",
  ranges: [
    { from: '7.88.0', broughtBy: 'ad55b23634', fixedIn: '8.1.0', fixedBy: ['930c00c259'] },
    { from: '8.10.0', broughtBy: '0011df47bc', fixedIn: '8.13.0', fixedBy: ['3588df9478'] },
  ],
  impact:
    "A ping, a CLOSE or libcurl's own pong between two fragments ends the message early, with the wrong bytes in it.",
  signature:
    'A control frame that is sent while a fragmented message is unfinished has the opcode 0. What the client sends from there on is not judged.',
  drivers: FRAMING,
  uses: ['sending-fragments'],
  links: [pull(16687), commit('3588df9478')],
  cves: [],
  rules: ['frame-as-sent'],
  witness: 'sending/ping-in-gap-1/recv',
  workaround: { text: 'Send each message as one frame.', provedBy: 'sending/ping-1/recv' },
  recognise: (reading) => ({
    stop: wireIsLostFrom(reading, (all) => {
      const sends = all.filter(({ frame }) => frame);
      return sends.find(({ frame, event }, index) => {
        const next = sends[index + 1];
        return (
          !frame?.fin && ((next?.frame?.opcode ?? 0) >= OPCODE.close || isPingedBetween(reading, event, next?.event))
        );
      })?.event;
    }),
  }),
};
