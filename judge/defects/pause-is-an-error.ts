import { CODE } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, pull, WRITE_CALLBACK } from './shared/facts.ts';
import { failureInPause } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'pause-is-an-error',
  title: 'A pause from the write callback aborts the transfer',
  ranges: [{ from: '7.86.0', fixedIn: '8.6.0', fixedBy: ['3378d2bd09'] }],
  impact: 'An application cannot pause a WebSocket transfer from its callback.',
  signature: 'The transfer ends with WRITE_ERROR (23) at the first pause.',
  drivers: WRITE_CALLBACK,
  uses: ['pausing'],
  links: [pull(12713), commit('3378d2bd09')],
  rules: ['pause-redelivers'],
  witness: 'single/text/multi+pause-0',
  workaround: {
    text: 'Receive with curl_ws_recv, and stop calling it when you need a pause.',
    provedBy: 'single/text/recv',
  },
  cves: [],
  recognise: (reading) => ({ predicts: (breach) => failureInPause(reading, breach) === CODE.WRITE_ERROR }),
};
