// Which of the page's ticks describe a case. The advice is checked against what such cases showed.
import { expectationOf } from '../judge/expectation.ts';
import { type Case, OPCODE } from '../model/case.ts';
import { actionsOf, does } from '../model/conversation.ts';
import type { Use } from '../model/defect.ts';
import { MAX_WRITE_SIZE } from '../model/trace.ts';

type Frames = ReturnType<typeof expectationOf>['frames'];

/** One line for each entry of `USES`: whether someone with this case's traffic would tick it. */
export const TRAFFIC: Record<Use, (testCase: Case, frames: Frames) => unknown> = {
  // Someone who ticks control frames inside a message has said that there are fragments, and need not say it twice.
  fragments: (testCase, frames) =>
    !TRAFFIC['control-between-fragments'](testCase, frames) &&
    frames.some(({ frame }) => frame.opcode === OPCODE.continuation || (frame.opcode < OPCODE.close && !frame.fin)),
  'empty-frames': (_, frames) => frames.some(({ length, answered }) => length === 0 && !answered),
  pings: (_, frames) => frames.some(({ frame }) => frame.opcode === OPCODE.ping),
  'control-between-fragments': (_, frames) =>
    frames.some(({ frame, openMessage }) => frame.opcode >= OPCODE.close && openMessage),
  pausing: ({ client }) => does(client, 'pause'),
  'large-buffer': ({ client }) => (client.bufferSize ?? 0) > MAX_WRITE_SIZE,
  peeking: ({ client }) => client.peek,
  'callback-errors': ({ client }) => does(client, 'fail'),
  sending: ({ client }) => actionsOf(client).some(({ inHalves }) => inHalves),
  'early-frames': ({ script }) => script.withHandshake,
  'handle-reuse': ({ client }) => client.handle,
  'raw-mode': ({ client }) => client.raw,
  'other-callbacks': ({ client }) => does(client, 'ask'),
  'bad-peers': (_, frames) => frames.some(({ illegal, dubious }) => illegal.length + dubious.length > 0),
};

export function trafficOf(testCase: Case): Use[] {
  const { frames } = expectationOf(testCase);
  return (Object.keys(TRAFFIC) as Use[]).filter((use) => TRAFFIC[use](testCase, frames));
}
