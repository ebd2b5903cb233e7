import type { KnownDefect } from '../known-defect.ts';
import { placedChunks } from '../reading.ts';
import { commit, pull, WS_RECV } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'idle-ping-gets-no-pong',
  title: 'Under curl_ws_recv, a ping on an idle connection gets no pong',
  ranges: [{ from: '8.21.0', broughtBy: '849317ff5c' }],
  impact:
    'A server that checks its clients with pings drops a quiet one. It came with the fix for CVE-2026-11586, so a backport of that fix is likely to bring it along. Users of pycurl and impers have met it.',
  signature: 'The pong is held back until curl_ws_recv next returns a chunk, or the application sends.',
  drivers: WS_RECV,
  uses: ['pings'],
  links: [
    pull(21911),
    commit('849317ff5c'),
    'https://github.com/pycurl/pycurl/issues/1027',
    'https://github.com/pycurl/pycurl/issues/1028',
  ],
  cves: [],
  rules: ['ping-is-answered'],
  witness: 'keepalive/lone-ping/recv',
  workaround: {
    text: 'Set CURLWS_NOAUTOPONG, and send each pong yourself.',
    provedBy: 'keepalive/lone-ping/recv+ownpong',
    inPlace: { ownPongs: true },
  },
  recognise(reading) {
    if (reading.traits.receives !== 'call') return undefined;
    let chunks: ReturnType<typeof placedChunks> | undefined;
    return {
      predicts({ rule, frame = 0, event = 0 }) {
        if (rule !== 'ping-is-answered') return false;
        chunks ??= placedChunks(reading);
        // The application sends only at a chunk.
        return (chunks.findLast((chunk) => chunk.event < event)?.frame ?? -1) <= frame;
      },
    };
  },
  inPrograms: {
    inAutoPong: true,
    // The pong goes out with the next chunk.
    pong: (ping, { written, hex }, { frames }) =>
      hex === undefined &&
      !frames
        .slice(ping.index + 1)
        .some(
          ({ answered, payloadStart, sent, whole }) =>
            !answered && (sent > 0 ? payloadStart < written : whole && payloadStart <= written),
        ),
  },
};
