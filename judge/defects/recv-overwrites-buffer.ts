import type { KnownDefect } from '../known-defect.ts';
import { commit, pull, WS_RECV } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'recv-overwrites-buffer',
  title: 'curl_ws_recv overwrites the start of its buffer',
  ranges: [{ from: '8.1.0', broughtBy: '930c00c259', fixedIn: '8.7.0', fixedBy: ['f0c446ab57'] }],
  impact: 'With CURLOPT_BUFFERSIZE of 64 KiB or more, the payload of large frames is corrupted.',
  signature:
    'With such a buffer size, frames that end beyond wire byte 65,535 may have wrong bytes. Their records are right.',
  drivers: WS_RECV,
  uses: ['large-buffer'],
  links: [pull(12945), commit('f0c446ab57')],
  rules: ['payload-intact'],
  witness: 'lengths/text-1-mib/recv+buflen-200000+bufsize-100000',
  workaround: {
    text: 'Leave CURLOPT_BUFFERSIZE at 16,384 or below.',
    provedBy: 'lengths/text-1-mib/recv+buflen-200000',
    inPlace: { without: 'large-buffer' },
  },
  cves: [],
  recognise: ({ traits, testCase, frames, transfer }) => ({
    // The trace has only a checksum of such a chunk, so it cannot show which bytes are wrong.
    stop() {
      const frame = frames.find(({ end }) => Math.min(end, testCase.client.bufferSize ?? 0) > 65535)?.index;
      if (traits.receives !== 'call' || frame === undefined) return undefined;
      const unjudged = transfer.events.filter(({ is }) => is === 'chunk').length;
      return { frame, event: 0, unjudged, concerns: ({ field }) => field === 'payload' };
    },
  }),
  inPrograms: { from: ({ end }, { declaration }) => Math.min(end, declaration.bufferSize ?? 0) > 65535 },
};
