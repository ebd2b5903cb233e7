import { armingOf } from '../checks/memory.ts';
import type { KnownDefect } from '../known-defect.ts';
import { placedChunks } from '../reading.ts';
import { commit, WS_RECV } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'failed-allocation-loses-pong',
  title: 'When there is no memory for a pong, curl_ws_recv drops it and gives no error',
  ranges: [{ from: '8.21.0', broughtBy: '849317ff5c' }],
  impact: 'A server that checks its clients with pings drops the connection, and the application never learns why.',
  signature:
    'An allocation has failed. curl_ws_recv returns the chunk behind the ping with OK, and the client sends nothing at all.',
  drivers: WS_RECV,
  uses: ['pings', 'failed-allocations'],
  links: [commit('849317ff5c')],
  cves: [],
  rules: ['ping-is-answered'],
  witness: 'allocations/ping/recv',
  workaround: {
    text: 'Set CURLWS_NOAUTOPONG, and send each pong yourself.',
    provedBy: 'allocations/ping/recv+ownpong',
    inPlace: { ownPongs: true },
  },
  recognise(reading) {
    const { traits, transfer } = reading;
    if (traits.receives !== 'call' || !armingOf(transfer)?.failed) return undefined;
    // The pong is the first frame, for which libcurl allocates the buffer that all later ones use.
    if (transfer.events.some(({ is }) => is === 'heard')) return undefined;
    return {
      predicts: ({ rule, frame = 0 }) =>
        rule === 'ping-is-answered' && placedChunks(reading).some((chunk) => chunk.frame > frame),
    };
  },
};
