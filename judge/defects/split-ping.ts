import { canBufferEndAt } from '../../model/case/buffer-edges.ts';
import { payloadBytes, toHex } from '../../model/case/payload.ts';
import { wireOf } from '../../model/case/wire.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { LONGEST_CONTROL } from '../../model/obligations/legality.ts';
import { echoOf } from '../../model/obligations/pongs.ts';
import type { SentFrame } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Situation } from '../programs/program-signature.ts';
import type { Reading } from '../reading.ts';
import { canBeCutAt } from '../reads.ts';
import { FRAMING } from './shared/facts.ts';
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

const isCutByWrite = ({ answered, payloadStart, end, whole }: ExpectedFrame, { testCase }: Situation): boolean =>
  answered &&
  wireOf(testCase.script).writeEnds.some((cut) => cut > payloadStart && (cut < end || (cut === end && !whole)));

const mayBeCut = (ping: ExpectedFrame, situation: Situation): boolean =>
  ping.sent > 1 && (isCutByWrite(ping, situation) || canBufferEndAt(situation.testCase, ping.end - 1));

/** A tail can stand in for a later ping's pong, or be taken for the echo of another ping. */
function isTailInProgram(ping: ExpectedFrame, { hex }: { hex?: string }, situation: Situation): boolean {
  const pings = situation.frames.filter(({ answered, sent }) => answered && sent <= LONGEST_CONTROL);
  const isTailOf = (whole: ExpectedFrame, tail: string): boolean =>
    tail !== '' && tail !== echoOf(whole) && echoOf(whole).endsWith(tail) && mayBeCut(whole, situation);
  if (hex === undefined) return pings.some((other) => isTailOf(ping, echoOf(other)));
  return pings.some((each) => each.index <= ping.index && isTailOf(each, hex));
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
    text: 'Set CURLWS_NOAUTOPONG, collect the ping and send the pong yourself.',
    provedBy: 'splits/ping-in-payload/callback+noautopong',
    from: '8.14.0',
    inPlace: { ownPongs: true },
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
  inPrograms: { inAutoPong: true, from: isCutByWrite, garbles: mayBeCut, pong: isTailInProgram },
};
