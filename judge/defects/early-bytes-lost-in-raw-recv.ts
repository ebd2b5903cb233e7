import { checksum } from '../../model/case/checksum.ts';
import { wireOf, wirePieces } from '../../model/case/wire.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, issue } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'early-bytes-lost-in-raw-recv',
  title: 'curl_easy_recv loses what came with the 101',
  ranges: [{ from: '7.86.0', fixedIn: '8.21.0', fixedBy: ['8ed285f06d'] }],
  impact: 'If the server sends first, the application loses the first message, or the start of it.',
  signature: 'The bytes that libcurl read together with the 101 are never delivered. All later bytes are.',
  drivers: ['easyrecv'],
  uses: ['early-frames'],
  links: [issue(22107), commit('8ed285f06d')],
  cves: [],
  rules: ['nothing-held-back', 'raw-mode-is-raw'],
  witness: 'loops/with-the-101/easyrecv',
  workaround: { text: 'Use raw mode with the write callback.', provedBy: 'loops/with-the-101/socket+raw' },
  recognise({ testCase: { script }, traits, transfer }) {
    if (traits.raw !== 'always' || !script.withHandshake) return undefined;
    const wire = wireOf(script);
    const chunks = transfer.events.filter((event) => event.is === 'chunk');
    const sizes = chunks.map(({ size, times = 1 }) => size * times);
    let at = sizes.reduce((rest, size) => rest - size, wire.length);
    if (at <= 0 || at > (wire.writeEnds[0] ?? 0)) return undefined;
    for (const [index, size] of sizes.entries()) {
      if (checksum(wirePieces(wire, at, at + size)) !== chunks[index]?.crc) return undefined;
      at += size;
    }
    return { predicts: ({ field }) => field === 'payload' || field === 'delivery' };
  },
};
