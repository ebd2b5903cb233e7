import { does } from '../../model/case/conversation.ts';
import { plannedEffects } from '../../model/obligations/sender.ts';
import { isOnWire } from '../../model/results/rule.ts';
import { CODE } from '../../model/trace/trace.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { commit, FRAMING, issue, pull } from './shared/facts.ts';
import { replayOf } from './shared/half-sent.ts';
import { framesLostFrom, isWrongFrameOr } from './shared/sending.ts';
import { endOfLoss } from './shared/signatures.ts';

const REFUSALS = [CODE.BAD_FUNCTION_ARGUMENT, CODE.SEND_ERROR, CODE.AGAIN];

/** Nothing tells how much of a waiting frame libcurl had taken, nor what it makes of a forbidden call. */
const isBeyondReplay = ({ testCase, transfer }: Reading): boolean =>
  transfer.events.some(({ is }) => is === 'push-back') || plannedEffects(testCase.client).some(({ misuse }) => misuse);

/** From 8.12.0 the encoder refuses a ping that is shorter than what it has buffered, or longer than the frame's rest. */
function refusesPing(reading: Reading): boolean {
  if (!isBeyondReplay(reading)) return replayOf(reading).end === 'refuses ping';
  const isOpen = clientSideOf(reading).frames.at(-1)?.wire.arrived !== undefined;
  return isOpen && reading.obligations.pings.some(({ end }) => end <= reading.at.written);
}

export const defect: KnownDefect = {
  id: 'pong-inside-half-sent-frame',
  title: "A pong lands inside the application's half-sent frame",
  ranges: [
    {
      from: '8.1.0',
      broughtBy: '930c00c259',
      fixedIn: '8.16.0',
      fixedBy: ['0b09132877'],
      backport: { onto: '8.15.0', commits: ['37cecfc7b9', 'fa3baabbd8', 'fa9151b41a', '0b09132877'] },
    },
  ],
  impact:
    "If a ping comes while a frame is being sent with CURLWS_OFFSET, the ping's payload ends up in that message, and no pong is sent.",
  signature:
    "The ping's payload is sent as the next bytes of the unfinished frame. A ping or a later send that is longer than the rest of that frame is cut short, or from 8.12.0 fails with BAD_FUNCTION_ARGUMENT (43). So does a ping while a frame waits for room.",
  drivers: FRAMING,
  uses: ['pings', 'sending'],
  // A frame that waits for room is half-sent too.
  alsoUnder: { drivers: ['recv', 'multirecv', 'multi', 'socket'], uses: ['pings', 'full-socket'] },
  links: [issue(16706), pull(18479), commit('0b09132877')],
  cves: [],
  rules: ['frames-arrive', 'ping-is-answered', 'pong-between-frames', 'pong-echoes-ping', 'send-arrives'],
  witness: 'pings/last-while-half-sent/recv+halves',
  workaround: {
    text: 'Send each frame in one call of curl_ws_send.',
    provedBy: 'pings/last-while-half-sent/recv+send',
    inPlace: { without: 'sending' },
  },
  recognise(reading) {
    if (!reading.frames.some(({ answered }) => answered) || !does(reading.testCase.client, 'send')) return undefined;
    return {
      predicts(breach) {
        if (endOfLoss(breach) === CODE.BAD_FUNCTION_ARGUMENT) return refusesPing(reading);
        if (breach.rule === 'ping-is-answered')
          return replayOf(reading).spliced.some(({ index }) => index === breach.frame);
        const isOfSplice =
          isWrongFrameOr(breach, REFUSALS) || breach.field === 'sent' || breach.observed[0] === 'shortSend';
        return isOnWire(breach) && isOfSplice && replayOf(reading).end !== undefined;
      },
      stop: () =>
        isBeyondReplay(reading) && replayOf(reading).hasSpliced ? framesLostFrom(reading, 0, REFUSALS) : undefined,
    };
  },
};
