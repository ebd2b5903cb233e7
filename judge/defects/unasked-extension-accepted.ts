import { scriptsOf } from '../../model/case/case.ts';
import type { KnownDefect } from '../known-defect.ts';
import { ALL_DRIVERS, DESIGN_NOTE } from './shared/facts.ts';
import { ignoresHeader } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'unasked-extension-accepted',
  title: 'A 101 with an extension or a subprotocol that was not offered is accepted',
  ranges: [{ from: '7.86.0' }],
  impact: 'The two sides disagree on what the frames mean, unless the application reads the headers itself.',
  signature: 'The connection is used as if the header were not there.',
  drivers: ALL_DRIVERS,
  uses: ['bad-peers'],
  links: [DESIGN_NOTE],
  cves: [],
  rules: ['bad-upgrade-fails'],
  witness: 'upgrades/unasked-extension/callback',
  workaround: null,
  isToldBy: ({ script }) => scriptsOf(script).some(({ handshake }) => handshake),
  recognise: ignoresHeader('Sec-WebSocket-Extensions', 'Sec-WebSocket-Protocol'),
};
