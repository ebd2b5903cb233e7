import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { sendOf } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'empty-frame-in-parts-not-sent',
  title: 'An empty frame with CURLWS_OFFSET is not sent',
  ranges: [{ from: '7.86.0', fixedIn: '8.12.0', fixedBy: ['02edae54e8'], backport: { onto: '8.11.1' } }],
  impact: 'An application that sends every frame in parts loses its empty messages, though the call returns OK.',
  signature: 'A send of 0 bytes with CURLWS_OFFSET and fragsize 0 returns OK, and no frame goes out.',
  drivers: FRAMING,
  uses: ['sending'],
  links: [commit('02edae54e8')],
  cves: [],
  rules: ['frame-as-sent', 'send-arrives'],
  witness: 'sending/empty-frame-in-parts/recv',
  workaround: { text: 'Send an empty frame without CURLWS_OFFSET.', provedBy: 'sending/text-0/recv', inPlace: {} },
  recognise: (reading) => ({
    predicts(breach) {
      const send = breach.observed[0] === 'okButNoMessage' ? sendOf(reading, breach) : undefined;
      return send?.frame?.length === 0 && send.action.fragsize === 0;
    },
  }),
};
