import { payloadBytes, toHex } from '../../model/case/payload.ts';
import type { SentFrame } from '../../model/trace/trace.ts';
import type { ExpectedFrame } from '../expectation.ts';
import type { Reading } from '../reading.ts';
import type { KnownDefect } from '../signature.ts';
import { FRAMING } from './shared/facts.ts';
import { canBeCutAt } from './shared/reads.ts';
import { frameOf } from './shared/signatures.ts';

/** Whether this pong is the ping without the head that the application got. */
function echoesTail(reading: Reading, ping: ExpectedFrame, pong: SentFrame): boolean | 'unconfirmed' {
  const { at, ending } = reading;
  // Where delivery was cut off, libcurl may have decoded a ping whose head never showed.
  const isCutOff = ending?.aborted || at.pause === 'holding' || at.pause === 'resumed';
  const isUnseen = isCutOff && ping.index >= at.index && pong.type === 'pong';
  const head = isUnseen ? ping.sent - pong.hex.length / 2 : at.pingHeads.get(ping.index);
  if (head === undefined || head <= 0 || head >= ping.sent) return false;
  const isTail =
    pong.type === 'malformed'
      ? ping.sent - head > 125
      : pong.hex === toHex(payloadBytes(ping.frame.payload, head, ping.sent));
  const isCut = isTail && canBeCutAt(reading, ping.payloadStart + head);
  // A head that showed has been counted already.
  return isUnseen ? isCut : isCut !== false;
}

export const defect: KnownDefect = {
  id: 'split-ping',
  title: 'A ping that takes two reads gets a wrong pong',
  ranges: [{ from: '7.86.0' }],
  impact:
    "The start of the ping reaches the application as a frame that never ends, and a server that checks its pongs drops the connection. A ping is also split if it lies across the end of libcurl's own buffer.",
  signature: 'All but the last read of the ping is delivered as PING chunks. The pong echoes the last read alone.',
  drivers: FRAMING,
  uses: ['pings'],
  links: [],
  cves: [],
  rules: ['ping-whole-or-hidden', 'pong-echoes-ping'],
  witness: 'splits/ping-in-payload/callback',
  workaround: {
    text: 'From 8.14.0, set CURLWS_NOAUTOPONG, collect the ping and send the pong yourself.',
    provedBy: 'splits/ping-in-payload/callback+noautopong',
    from: '8.14.0',
  },
  recognise: (reading) => ({
    predicts(breach) {
      const { rule, observed } = breach;
      const ping = frameOf(reading, breach);
      if (ping && observed[0] === 'partOf') return canBeCutAt(reading, ping.payloadStart + observed[1]);
      return (
        ping !== undefined &&
        rule === 'pong-echoes-ping' &&
        observed[0] === 'sent' &&
        echoesTail(reading, ping, observed[1])
      );
    },
  }),
};
