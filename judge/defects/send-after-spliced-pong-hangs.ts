import { canBufferEndAt } from '../../model/buffer-edges.ts';
import { actionsOf, does, ownFrameOf } from '../../model/conversation.ts';
import { payloadSize } from '../../model/payload.ts';
import { wireOf } from '../../model/wire.ts';
import type { ExpectedFrame } from '../expectation.ts';
import type { Reading } from '../reading.ts';
import type { KnownDefect } from '../signature.ts';
import { ALL_DRIVERS, commit, pull } from './shared/facts.ts';

/** Whether pings can use up the rest of a half-sent frame, with a later chunk to make the application send again. */
function canFillFrame({ testCase, frames }: Reading): boolean {
  const action = actionsOf(testCase.client).find(({ inHalves }) => inHalves);
  if (!action) return false;
  const { payload, half = 0 } = ownFrameOf(action);
  const { writeEnds } = wireOf(testCase.script);
  const givesChunk = ({ answered, payloadStart, end }: ExpectedFrame): boolean =>
    !answered ||
    canBufferEndAt(testCase, end) ||
    writeEnds.some((cut) => cut > payloadStart && cut <= end && (cut < end || cut === writeEnds.at(-1)));
  const first = action.at === 'open' ? 0 : frames.findIndex(givesChunk);
  // Under a pause, the chunk of a frame can come after the pings behind it.
  const last = does(testCase.client, 'pause') ? frames.length : frames.findLastIndex(givesChunk);
  const echoed = frames.slice(first, last).reduce((sum, { answered, sent }) => sum + (answered ? sent : 0), 0);
  return first >= 0 && echoed >= payloadSize(payload) - half;
}

export const defect: KnownDefect = {
  id: 'send-after-spliced-pong-hangs',
  title: 'A well-timed ping makes curl_ws_send loop for ever',
  ranges: [{ from: '8.10.0', fixedIn: '8.14.1' }],
  impact: 'A server can trap a client that sends a frame in parts with CURLWS_OFFSET in a busy loop.',
  signature: "Once a ping's payload has filled the unfinished frame, the next curl_ws_send never returns.",
  drivers: ALL_DRIVERS,
  uses: ['pings', 'sending'],
  links: ['https://curl.se/docs/CVE-2025-5399.html', pull(17496), commit('d1145df24d')],
  cves: ['CVE-2025-5399'],
  witness: 'pings/while-half-sent/recv+halves',
  workaround: { text: 'Send each frame in one call of curl_ws_send.', provedBy: 'pings/while-half-sent/recv+send' },
  recognise: (reading) => ({
    predicts: ({ observed }) => observed[0] === 'death' && observed[1].kind === 'hang' && canFillFrame(reading),
  }),
};
