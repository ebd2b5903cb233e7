import { isRaw } from '../../model/case/case.ts';
import { trafficOf } from '../../model/obligations/traffic.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'one-mask-per-connection',
  title: 'All frames of a connection have the same masking key',
  ranges: [{ from: '7.86.0', fixedIn: '8.16.0', fixedBy: ['84db7a9eae'] }],
  impact:
    'A server that has seen one frame can predict the bytes of later ones, and so poison a proxy that does not understand WebSocket. Pongs are frames too.',
  signature: 'Every frame of the connection has the masking key of its first.',
  drivers: FRAMING,
  uses: [],
  links: ['https://curl.se/docs/CVE-2025-10148.html', pull(18496), commit('84db7a9eae')],
  cves: ['CVE-2025-10148'],
  rules: ['mask-is-fresh'],
  showsWhereverTested: true,
  witness: 'sending/odd-lengths/recv',
  workaround: null,
  isToldBy: (testCase) =>
    !isRaw(testCase.client) && trafficOf(testCase).some((use) => use === 'pings' || use === 'sending-messages'),
  recognise: () => ({ predicts: ({ observed }) => observed[0] === 'oneMask' }),
};
