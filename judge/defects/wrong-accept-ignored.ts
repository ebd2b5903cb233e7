import { scriptsOf } from '../../model/case/case.ts';
import type { KnownDefect } from '../known-defect.ts';
import { ALL_DRIVERS, DESIGN_NOTE } from './shared/facts.ts';
import { ignoresHeader } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'wrong-accept-ignored',
  title: 'A 101 with a wrong Sec-WebSocket-Accept, or none, is accepted',
  ranges: [{ from: '7.86.0' }],
  impact:
    'The application talks to a server, or a cache, that has not understood the handshake. It can check the header only if it sets its own key.',
  signature: 'The connection is used as if the header were right.',
  drivers: ALL_DRIVERS,
  uses: ['bad-peers'],
  links: [DESIGN_NOTE],
  cves: [],
  rules: ['bad-upgrade-fails'],
  witness: 'upgrades/wrong-accept/callback',
  workaround: null,
  isToldBy: ({ script }) => scriptsOf(script).some(({ handshake }) => handshake),
  recognise: ignoresHeader('Sec-WebSocket-Accept'),
};
