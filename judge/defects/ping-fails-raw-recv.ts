import { OPCODE } from '../../model/case/case.ts';
import { CODE } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { WS_RECV } from './shared/facts.ts';
import { frameOf, isRawRecvWithAutoPong } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'ping-fails-raw-recv',
  title: 'In raw mode, a ping makes curl_ws_recv fail',
  ranges: [{ from: '7.86.0', fixedIn: '8.16.0' }],
  impact: 'The first ping from the server ends the connection.',
  signature: 'At the last bytes of a ping, curl_ws_recv returns BAD_FUNCTION_ARGUMENT (43).',
  drivers: WS_RECV,
  uses: ['raw-mode', 'pings'],
  links: [],
  cves: [],
  rules: ['frames-arrive', 'payload-intact', 'raw-mode-is-raw'],
  witness: 'pings/raw-under-recv/recv+raw',
  workaround: { text: 'Receive with curl_easy_recv.', provedBy: 'pings/then-text/easyrecv' },
  recognise: (reading) =>
    isRawRecvWithAutoPong(reading)
      ? {
          predicts: (breach) =>
            breach.observed[0] === 'end' &&
            breach.observed[1] === CODE.BAD_FUNCTION_ARGUMENT &&
            frameOf(reading, breach)?.frame.opcode === OPCODE.ping,
        }
      : undefined,
};
