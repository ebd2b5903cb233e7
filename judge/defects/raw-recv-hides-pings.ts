import { OPCODE } from '../../model/case/case.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { echoOf } from '../../model/obligations/pongs.ts';
import { CODE } from '../../model/trace/trace.ts';
import { clientSideOf, writeReaching } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import type { Stop } from '../signature.ts';
import { pull, WS_RECV } from './shared/facts.ts';
import { firstWrongFrame, framesLostFrom } from './shared/sending.ts';
import { isRawRecvWithAutoPong } from './shared/signatures.ts';

/** From where the frames cannot be predicted, if a pong has gone into a send that waited for room. */
function lostInWaitingSend(reading: Reading, pings: ExpectedFrame[]): Stop | undefined {
  const wrong = firstWrongFrame(reading);
  const spoilt = clientSideOf(reading).sends.find((send) => {
    const isRefusedByTls = Boolean(reading.testCase.client.tls) && send.code === CODE.SEND_ERROR;
    const isSpliced = send === wrong?.send && wrong.hasItsHeader && wrong.losesFraming;
    const isPinged = pings.some(({ end }) => writeReaching(reading, end) < send.event);
    return send.pushedBack !== undefined && isPinged && (isRefusedByTls || isSpliced);
  });
  return spoilt && framesLostFrom(reading, spoilt.event, [CODE.SEND_ERROR]);
}

export const defect: KnownDefect = {
  id: 'raw-recv-hides-pings',
  title: 'In raw mode, curl_ws_recv keeps pings from the application',
  ranges: [{ from: '8.16.0', fixedIn: '8.23.0' }],
  impact:
    "The application cannot answer a ping. libcurl does, which can put a pong inside a frame of the application's. From 8.21.0 nobody answers while the application sends nothing.",
  signature:
    'A ping is not delivered, or only up to its last read. libcurl may send a pong with the rest. A send that waits for room meanwhile arrives with other bytes, or fails with SEND_ERROR (55) under TLS, and the frames after it are not judged.',
  drivers: WS_RECV,
  uses: ['raw-mode', 'pings'],
  links: [pull(23040)],
  cves: [],
  rules: ['frames-arrive', 'payload-intact', 'raw-mode-is-raw'],
  witness: 'pings/raw-under-recv/recv+raw',
  workaround: {
    text: 'Set CURLWS_NOAUTOPONG too.',
    provedBy: 'pings/raw-under-recv/recv+raw+noautopong',
    inPlace: { ownPongs: true },
  },
  recognise(reading) {
    if (!isRawRecvWithAutoPong(reading)) return undefined;
    const pings = reading.frames.filter(({ frame }) => frame.opcode === OPCODE.ping);
    return {
      predicts({ observed, frame }) {
        if (observed[0] === 'notDelivered') return pings.some(({ index }) => index === frame);
        const pong = observed[0] === 'sent' ? observed[1] : undefined;
        return pong?.type === 'pong' && pings.some((ping) => echoOf(ping).endsWith(pong.hex));
      },
      stop: () => lostInWaitingSend(reading, pings),
    };
  },
};
