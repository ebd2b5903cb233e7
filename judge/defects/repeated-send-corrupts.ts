import { isRaw } from '../../model/case/case.ts';
import { jams } from '../../model/case/conversation.ts';
import { payloadSize } from '../../model/case/payload.ts';
import { plannedEffects } from '../../model/case/sender.ts';
import { CODE } from '../../model/trace/trace.ts';
import type { Reading } from '../reading.ts';
import type { KnownDefect } from '../signature.ts';
import { commit, issue, WS_RECV } from './shared/facts.ts';
import { isHang, isStuck } from './shared/half-sent.ts';
import { wireIsLostFrom } from './shared/sending.ts';

/** While the server reads, the trace does not show whether the socket was ever full. Below this it cannot have been. */
const SMALLEST_SOCKET = 2 ** 19;

/**
 * libcurl takes a byte back from the start of what it has buffered. If TLS has begun to write that very record, it
 * refuses the shorter repeat, and works no more. That depends on the byte at which the socket filled.
 */
function hasBrokenTls({ testCase, transfer: { events } }: Reading): boolean {
  const pushBack = events.findIndex(({ is }) => is === 'push-back');
  const send = events.slice(pushBack).find((event) => event.is === 'send');
  return Boolean(testCase.client.tls) && pushBack >= 0 && send?.code === CODE.SEND_ERROR;
}

export const defect: KnownDefect = {
  id: 'repeated-send-corrupts',
  title: 'A large message to a slow reader arrives corrupt',
  ranges: [
    {
      from: '8.10.0',
      broughtBy: '3e64569a9e',
      fixedIn: '8.12.0',
      fixedBy: ['02edae54e8'],
      backport: { onto: '8.11.1' },
    },
  ],
  impact: 'A message that fills the socket is damaged, even by the loop that the manual of curl_ws_send shows.',
  signature:
    'Outside a callback, a send has found the socket full, or is so large that it may have. What the client sends from there on is not judged, and a frame in parts may never end. Under TLS that send may fail with SEND_ERROR, and nothing is then received any more.',
  drivers: WS_RECV,
  uses: ['full-socket'],
  links: [issue(15865), commit('02edae54e8')],
  cves: [],
  rules: ['frame-as-sent'],
  witness: 'pressure/one-frame/recv',
  workaround: { text: 'Send from a callback, where the call blocks.', provedBy: 'pressure/one-frame/callback' },
  recognise(reading) {
    const { script, client } = reading.testCase;
    if (reading.traits.receives !== 'call' || isRaw(client)) return undefined;
    return {
      predicts: ({ observed }) =>
        (isHang(observed) &&
          isStuck(reading, 'in a send') &&
          jams(script) &&
          plannedEffects(client).some(({ opens }) => opens)) ||
        (isHang(observed) && hasBrokenTls(reading)),
      stop: wireIsLostFrom(reading, (sends) => {
        let total = 0;
        return sends.find(({ pushedBack, payload }) => {
          total += payloadSize(payload);
          return pushedBack !== undefined || total >= SMALLEST_SOCKET;
        })?.event;
      }),
    };
  },
};
