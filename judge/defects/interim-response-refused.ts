import { CODE } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { ALL_DRIVERS, commit } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'interim-response-refused',
  title: 'A 100 or 103 before the 101 is taken for a refusal',
  ranges: [{ from: '7.86.0', fixedIn: '8.8.0', fixedBy: ['8dd81bd5db'] }],
  impact: 'The application cannot connect to a server that sends early hints.',
  signature: 'The transfer ends with HTTP_RETURNED_ERROR (22), and nothing is delivered.',
  drivers: ALL_DRIVERS,
  uses: ['interim-responses'],
  links: [commit('8dd81bd5db')],
  cves: [],
  rules: ['good-upgrade-succeeds'],
  witness: 'upgrades/after-103/recv',
  workaround: null,
  recognise: ({ testCase, transfer, ending }) =>
    testCase.script.handshake?.interim?.length &&
    ending?.code === CODE.HTTP_RETURNED_ERROR &&
    !transfer.events.some(({ is }) => is === 'chunk')
      ? { predicts: ({ rule }) => rule === 'good-upgrade-succeeds' || rule === 'frames-arrive' }
      : undefined,
};
