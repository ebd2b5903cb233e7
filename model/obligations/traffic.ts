// Which of the things that an application can use or meet occur in a case.

import { type Case, caseOfTransfer, isRaw, OPCODE, scriptsOf } from '../case/case.ts';
import { actionsOf, does, fillsSocket, floods, uploads } from '../case/conversation.ts';
import { faultyHeader } from '../case/handshake.ts';
import { type Use, withImplied } from '../results/defect.ts';
import { groupBy } from '../text/wording.ts';
import { MAX_WRITE_SIZE } from '../trace/trace.ts';
import { type ExpectedFrame, isRefusable } from './frames.ts';
import { obligationsOf } from './obligations.ts';
import { mayPongsFill } from './pongs.ts';
import { plannedEffects } from './sender.ts';

/** One line for each entry of `USES`: whether someone with this case's traffic would tick it. */
export const TRAFFIC: Record<Use, (testCase: Case, frames: ExpectedFrame[]) => unknown> = {
  // Someone who ticks control frames inside a message has said that there are fragments, and need not say it twice.
  fragments: (testCase, frames) =>
    !TRAFFIC['control-between-fragments'](testCase, frames) &&
    frames.some(({ frame }) => frame.opcode === OPCODE.continuation || (frame.opcode < OPCODE.close && !frame.fin)),
  'empty-frames': (_, frames) => frames.some(({ length, answered }) => length === 0 && !answered),
  pings: ({ script }, frames) => floods(script) || frames.some(({ frame }) => frame.opcode === OPCODE.ping),
  'unread-pongs': ({ script }, frames) => fillsSocket(script) && mayPongsFill(frames),
  'control-between-fragments': (_, frames) =>
    frames.some(({ frame, openMessage }) => frame.opcode >= OPCODE.close && openMessage),
  pausing: ({ client }) => does(client, 'pause') && !uploads(client),
  'pausing-outside': ({ client }) => actionsOf(client).some((action) => action.outside && action.do === 'pause'),
  'sending-outside': ({ client }) => actionsOf(client).some((action) => action.outside && action.do === 'send'),
  'cut-off': (_, frames) => frames.at(-1)?.whole === false,
  'large-buffer': ({ client }) => (client.bufferSize ?? 0) > MAX_WRITE_SIZE,
  peeking: ({ client }) => client.peek,
  'callback-errors': ({ client }) => does(client, 'fail'),
  'sending-messages': ({ client }) => does(client, 'send'),
  sending: ({ client }) => actionsOf(client).some(({ fragsize }) => fragsize !== undefined),
  'sending-fragments': ({ client }) => actionsOf(client).some(({ more }) => more),
  'untyped-fragments': ({ client }) => client.actions && plannedEffects(client).some(({ frame }) => frame?.isTypeless),
  'full-socket': ({ client, script }) => fillsSocket(script) && does(client, 'send'),
  uploading: ({ client }) => uploads(client),
  'wrong-calls': ({ client }) => client.actions && plannedEffects(client).some(({ misuse }) => misuse),
  'own-headers': ({ client }) => client.headers,
  'interim-responses': ({ script }) => script.handshake?.interim?.length,
  proxy: ({ client }) => client.proxy,
  'early-frames': ({ script }) => script.withHandshake,
  'handle-reuse': ({ client }) => client.handle,
  'raw-mode': ({ client }) => isRaw(client),
  'other-callbacks': ({ client }) => does(client, 'ask'),
  'failed-allocations': ({ client }) => client.failAllocations,
  'bad-peers': (testCase, frames) => faultyHeader(testCase) || floods(testCase.script) || frames.some(isRefusable),
};

const known = new WeakMap<Case, Use[]>();

export function trafficOf(testCase: Case): Use[] {
  let uses = known.get(testCase);
  if (!uses) {
    const cases = scriptsOf(testCase.script).map((_, transfer) => caseOfTransfer(testCase, transfer));
    uses = (Object.keys(TRAFFIC) as Use[]).filter((use) =>
      cases.some((each) => TRAFFIC[use](each, obligationsOf(each).frames)),
    );
    known.set(testCase, uses);
  }
  return uses;
}

/** For each driver of these cases, what occurs in any of them. */
export function usesByDriver(cases: Case[]): Record<string, Use[]> {
  const byDriver = [...groupBy(cases, ({ client }) => client.driver)].sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(
    byDriver.map(([driver, some]) => [driver, withImplied([...new Set(some.flatMap(trafficOf))]).sort()]),
  );
}
