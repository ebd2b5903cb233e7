import { OPCODE } from '../../model/case/case.ts';
import { echoOf } from '../../model/obligations/pongs.ts';
import type { KnownDefect } from '../known-defect.ts';
import { pull, WS_RECV } from './shared/facts.ts';
import { isRawRecvWithAutoPong } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'raw-recv-hides-pings',
  title: 'In raw mode, curl_ws_recv keeps pings from the application',
  ranges: [{ from: '8.16.0', fixedIn: '8.23.0' }],
  impact:
    "The application cannot answer a ping. Up to 8.20.0 libcurl does, which can put a pong inside a frame of the application's. From 8.21.0 nobody does while the application sends nothing.",
  signature: 'A ping is not delivered, or only up to its last read. libcurl may send a pong with the rest.',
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
    };
  },
};
