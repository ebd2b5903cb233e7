import { isRaw, OPCODE } from '../../model/case/case.ts';
import { fillsSocket, sendsOutsideCallback } from '../../model/case/conversation.ts';
import { payloadSize } from '../../model/case/payload.ts';
import { plannedEffects } from '../../model/obligations/sender.ts';
import { CODE } from '../../model/trace/trace.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Send } from '../own-sends.ts';
import type { Reading } from '../reading.ts';
import { commit, issue, OWN_LOOP, WS_RECV } from './shared/facts.ts';
import { hasNoTrace, isHang, stuckSend } from './shared/hangs.ts';
import { firstWrongFrame, framesLostFrom, sendArrivedAs } from './shared/sending.ts';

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

/** The first send that has found the socket full, or may have. */
function firstToWait(reading: Reading): Send | undefined {
  let total = 0;
  return clientSideOf(reading).sends.find(({ pushedBack, payload }) => {
    total += payloadSize(payload);
    return pushedBack !== undefined || total >= SMALLEST_SOCKET;
  });
}

/**
 * The send of the frame that arrived with fewer bytes than it was given, if that had to wait. The byte that was taken
 * back follows as a frame of its own, whose first byte fills the gap. Where the gap is at the very end, that is the right
 * byte for one mask in 256. The server then reads the second byte, 0x81, as the start of a text frame.
 */
function shortened(reading: Reading): Send | undefined {
  const wrong = firstWrongFrame(reading);
  if (!wrong) return undefined;
  const { wire, before, hasItsHeader, losesFraming } = wrong;
  const isSecondByte = wire.opcode === OPCODE.text && wire.fin && !wire.rsv;
  const send = hasItsHeader ? losesFraming && wrong.send : isSecondByte && sendArrivedAs(reading, before.at(-1));
  if (!send) return undefined;
  const last = clientSideOf(reading).sends.findLast(({ frame }) => frame === send.frame);
  return last && last.event >= (firstToWait(reading)?.event ?? Number.POSITIVE_INFINITY) ? send : undefined;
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
    'Outside a callback, a send has found the socket full, or is so large that it may have. Its frame lacks some bytes, so the frames after it are not judged, and the last part of that frame may never return. Under TLS that send may fail with SEND_ERROR, and nothing is then received any more, so that an event loop spins.',
  drivers: WS_RECV,
  uses: ['full-socket'],
  alsoUnder: { drivers: OWN_LOOP, uses: ['sending-outside', 'full-socket'] },
  links: [issue(15865), commit('02edae54e8')],
  cves: [],
  rules: ['frame-as-sent'],
  witness: 'pressure/one-frame/recv',
  workaround: { text: 'Send from a callback, where the call blocks.', provedBy: 'pressure/one-frame/callback' },
  recognise(reading) {
    const { script, client } = reading.testCase;
    if (!sendsOutsideCallback(reading.testCase) || isRaw(client)) return undefined;
    return {
      predicts({ observed }) {
        if (observed[0] === 'spin') return hasBrokenTls(reading);
        if (!isHang(observed)) return false;
        if (hasNoTrace(reading)) return fillsSocket(script) && plannedEffects(client).some(({ opens }) => opens);
        return hasBrokenTls(reading) || (stuckSend(reading)?.fragsize === 0 && shortened(reading) !== undefined);
      },
      stop() {
        const send = hasBrokenTls(reading) ? firstToWait(reading) : shortened(reading);
        return send && framesLostFrom(reading, send.event, client.tls ? [CODE.SEND_ERROR] : []);
      },
    };
  },
  inPrograms: { send: (size) => size >= 2 ** 16 },
};
