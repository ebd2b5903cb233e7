import { scriptsOf } from '../../model/case/case.ts';
import type { KnownDefect } from '../known-defect.ts';
import { ALL_DRIVERS } from './shared/facts.ts';
import { ignoresHeader } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'wrong-upgrade-accepted',
  title: 'A 101 without the right Upgrade or Connection is accepted',
  ranges: [{ from: '7.86.0' }],
  impact: 'libcurl reads the bytes of another protocol as frames.',
  signature: 'The connection is used as if the header were right.',
  drivers: ALL_DRIVERS,
  uses: ['bad-peers'],
  links: [],
  cves: [],
  rules: ['bad-upgrade-fails'],
  witness: 'upgrades/other-upgrade/callback',
  workaround: null,
  isToldBy: ({ script }) => scriptsOf(script).some(({ handshake }) => handshake),
  recognise: ignoresHeader('Upgrade', 'Connection'),
};
