import { isRaw } from '../../model/case/case.ts';
import { CODE } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { OWN_LOOP } from './shared/facts.ts';
import { sendOf } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'raw-send-from-loop-refused',
  title: 'In raw mode, a send outside the callback is refused',
  ranges: [{ from: '7.86.0' }],
  impact: 'An event-loop program in raw mode can send only when something arrives.',
  signature:
    'Outside a callback and without CONNECT_ONLY, curl_ws_send sends nothing and returns UNSUPPORTED_PROTOCOL (1).',
  drivers: OWN_LOOP,
  uses: ['raw-mode', 'sending-outside'],
  links: [],
  cves: [],
  rules: ['send-arrives'],
  witness: 'outside/one-message/multi+raw',
  workaround: {
    text: 'Leave raw mode off, and let libcurl make the frames.',
    provedBy: 'outside/one-message/multi',
    inPlace: { without: 'raw-mode' },
  },
  recognise: (reading) =>
    isRaw(reading.testCase.client)
      ? {
          predicts(breach) {
            const send = breach.rule === 'send-arrives' ? sendOf(reading, breach) : undefined;
            return send?.action.outside === true && send.code === CODE.UNSUPPORTED_PROTOCOL;
          },
        }
      : undefined,
};
