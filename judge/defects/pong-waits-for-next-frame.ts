import { clientSideOf, writeReaching } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import { placedChunks } from '../reading.ts';
import { commit, FRAMING, issue } from './shared/facts.ts';
import { frameOf } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'pong-waits-for-next-frame',
  title: 'A pong that a half-sent frame delayed is not sent when the frame is complete',
  ranges: [
    {
      from: '8.16.0',
      broughtBy: '0b09132877',
      fixedIn: '8.21.0',
      fixedBy: ['849317ff5c'],
      backport: { onto: '8.20.0' },
    },
  ],
  impact:
    'If a ping comes while a frame is being sent with CURLWS_OFFSET, its pong goes out only with later traffic, and a server that waits for it drops the client.',
  signature: 'The pong is held back until the application begins another frame, or curl_ws_recv returns another chunk.',
  drivers: FRAMING,
  uses: ['pings', 'sending'],
  links: [issue(16706), commit('0b09132877'), commit('849317ff5c')],
  cves: [],
  rules: ['ping-is-answered'],
  witness: 'keepalive/while-half-sent/recv+halves',
  workaround: {
    text: 'Send each frame in one call of curl_ws_send.',
    provedBy: 'keepalive/while-half-sent/recv+send',
    inPlace: { without: 'sending' },
  },
  recognise: (reading) => ({
    predicts(breach) {
      const { rule, event = 0 } = breach;
      const ping = frameOf(reading, breach);
      const last =
        rule === 'ping-is-answered' ? clientSideOf(reading).sends.findLast((send) => send.event < event) : undefined;
      if (
        !ping ||
        last?.action.at === 'upload' ||
        (last?.frame?.parts.length ?? 0) < 2 ||
        !last ||
        writeReaching(reading, ping.end) > last.event
      )
        return false;
      const chunks = placedChunks(reading).filter((chunk) => chunk.event < event);
      const finishedAt = chunks.findLast((chunk) => chunk.event < last.event);
      // During a pause, libcurl decodes pings that lie ahead of the chunks that it holds.
      const wasHalfSent = (finishedAt?.frame ?? -1) > ping.index || reading.at.pauses > 0;
      return wasHalfSent && (reading.traits.receives === 'callback' || chunks.at(-1) === finishedAt);
    },
  }),
};
