import { flagsOf } from '../../model/case/sending.ts';
import { CODE, FLAG } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { sendOf } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'fragment-send-fails',
  title: 'A fragmented message cannot be sent',
  ranges: [{ from: '8.1.0', broughtBy: '930c00c259', fixedIn: '8.10.0', fixedBy: ['0011df47bc'] }],
  impact: 'The application can send a message only as one frame.',
  signature: 'Each send with CURLWS_CONT fails with SEND_ERROR (55), and sends nothing.',
  drivers: FRAMING,
  uses: ['sending-fragments'],
  links: [pull(14397), commit('0011df47bc')],
  cves: [],
  rules: ['frame-as-sent', 'send-arrives'],
  witness: 'sending/text-fragments/recv',
  workaround: {
    text: 'Send the message as one frame, in parts with CURLWS_OFFSET if it is long.',
    provedBy: 'sending/parts/recv',
    inPlace: { without: 'sending-fragments' },
  },
  recognise: (reading) => ({
    predicts(breach) {
      const send = breach.field === 'result' ? sendOf(reading, breach) : undefined;
      return send?.code === CODE.SEND_ERROR && (flagsOf(send.action) & FLAG.CONT) !== 0;
    },
  }),
};
