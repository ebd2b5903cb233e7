// What the signatures of the sending side share.
import { type Action, OPCODE } from '../../../model/case/case.ts';
import { actionsOf } from '../../../model/case/conversation.ts';
import { plannedEffects } from '../../../model/case/sender.ts';
import { flagsOf } from '../../../model/case/sending.ts';
import { FLAG } from '../../../model/trace/trace.ts';
import type { Breach } from '../../breach.ts';
import { clientSideOf, writeReaching } from '../../client-side.ts';
import type { ExpectedFrame } from '../../expectation.ts';
import type { Send } from '../../own-sends.ts';
import { placedChunks, type Reading } from '../../reading.ts';
import type { RuleId } from '../../rules.ts';
import type { KnownDefect, Signature } from '../../signature.ts';

const SENDING_RULES: RuleId[] = [
  'send-arrives',
  'sent-counts-payload',
  'send-blocks-in-callback',
  'upload-is-framed',
  'frame-as-sent',
  'client-frames-legal',
];

/** Whether it is about what the client sent, or what a send returned. */
export const isOnWire = ({ field, rule }: Breach): boolean => field === 'pong' || SENDING_RULES.includes(rule);

/** The send that this breach is about. */
export const sendOf = (reading: Reading, { event }: Breach): Send | undefined =>
  clientSideOf(reading).sends.find((send) => send.event === event);

/** From this event on, what the client sends cannot be predicted. */
export function wireIsLostFrom(
  reading: Reading,
  find: (sends: Send[]) => number | undefined,
): Required<Signature>['stop'] {
  return () => {
    const { sends } = clientSideOf(reading);
    const event = find(sends);
    if (event === undefined) return undefined;
    return { frame: 0, event, concerns: isOnWire, unjudged: sends.filter((send) => send.event >= event).length };
  };
}

/** Whether libcurl got a ping to answer between these two events. */
export function isPingedBetween(reading: Reading, from: number, to = Number.POSITIVE_INFINITY): boolean {
  const chunks = placedChunks(reading);
  // It is dealt with after its write, and after the chunks up to its own.
  const dealtWith = ({ index, end }: ExpectedFrame): number =>
    Math.max(writeReaching(reading, end), chunks.findLast(({ frame }) => frame >= 0 && frame <= index)?.event ?? 0);
  // What came before the application's first call to receive is dealt with after its first sends.
  const hasReceived =
    reading.traits.receives !== 'call' || reading.transfer.events.slice(0, from).some(({ is }) => is === 'again');
  const since = chunks.findLast(({ event }) => event < from)?.event ?? (hasReceived ? from : 0);
  return reading.frames.some((ping) => ping.answered && dealtWith(ping) >= since && dealtWith(ping) < to);
}

/** The first call of a frame that was unfinished when a ping came: sent in parts, or waiting for room. */
export function pingedFrame(reading: Reading, isOfKind: (send: Send) => boolean): Send | undefined {
  const { sends } = clientSideOf(reading);
  const pinged = sends.find(
    (send, index) =>
      isOfKind(send) &&
      isPingedBetween(reading, send.pushedBack ?? send.event, send.opens ? sends[index + 1]?.event : send.event),
  );
  return pinged && sends.find(({ frame }) => frame === pinged.frame);
}

/**
 * The application asks for a control frame that `isIllegal`, and it goes out with this fault. The actions decide,
 * since the trace has no meaning for a call that comes after another forbidden one.
 */
export function sendsIllegal(fault: string, isIllegal: (action: Action) => boolean): KnownDefect['recognise'] {
  const isControl = (action: Action): boolean => (flagsOf(action) & (FLAG.CLOSE | FLAG.PING | FLAG.PONG)) !== 0;
  return ({ testCase }) => ({
    predicts: ({ observed }) =>
      observed[0] === 'illegalFrame' &&
      observed[2] === fault &&
      observed[1].opcode >= OPCODE.close &&
      actionsOf(testCase.client).some((action) => isControl(action) && isIllegal(action)),
  });
}

/** Whether the application sends a part that is forbidden for one of these reasons. */
export const hasPartThatIs = ({ testCase }: Reading, ...misuses: Send['misuse'][]): boolean =>
  plannedEffects(testCase.client).some(
    ({ misuse, action }) => misuses.includes(misuse) && action.fragsize !== undefined,
  );
