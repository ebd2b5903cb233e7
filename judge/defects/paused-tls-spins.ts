import type { KnownDefect } from '../known-defect.ts';
import { commit, issue } from './shared/facts.ts';
import { isPausedFromOutside } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'paused-tls-spins',
  title: 'A wss transfer that is paused from outside wakes the event loop without end',
  ranges: [{ from: '8.17.0', fixedIn: '8.21.0', fixedBy: ['5e4e62962c'] }],
  impact: 'The application uses a whole processor for as long as the pause lasts.',
  signature: 'Under TLS, libcurl has the loop watch a readable socket that it does not read while it is paused.',
  drivers: ['socket'],
  uses: ['pausing-outside'],
  links: [issue(21671), commit('5e4e62962c')],
  cves: [],
  rules: ['loop-sleeps'],
  witness: 'loops/three-writes/socket+tls+outside-0',
  workaround: {
    text: 'Pause from the write callback.',
    provedBy: 'loops/three-writes/socket+tls+pause-0',
    inPlace: { without: 'pausing-outside' },
  },
  recognise: ({ testCase, transfer }) =>
    testCase.client.tls
      ? {
          predicts: ({ observed, event }) => observed[0] === 'spin' && isPausedFromOutside(transfer.events, event),
        }
      : undefined,
};
