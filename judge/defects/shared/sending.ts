// What the signatures of the sending side share.

import { type Action, OPCODE } from '../../../model/case/case.ts';
import { actionsOf } from '../../../model/case/conversation.ts';
import { flagsOf } from '../../../model/case/sending.ts';
import type { ExpectedFrame } from '../../../model/obligations/frames.ts';
import { LONGEST_CONTROL } from '../../../model/obligations/legality.ts';
import { type DueFrame, plannedEffects } from '../../../model/obligations/sender.ts';
import { isOnWire } from '../../../model/results/rule.ts';
import { CODE, FLAG, type HeardEvent } from '../../../model/trace/trace.ts';
import type { Breach } from '../../breach.ts';
import { type ClientFrame, clientSideOf, isEchoOfPing, writeReaching } from '../../client-side.ts';
import type { KnownDefect } from '../../known-defect.ts';
import type { Send } from '../../own-sends.ts';
import { placedChunks, type Reading } from '../../reading.ts';
import type { Stop } from '../../signature.ts';

/** The send that this breach is about. */
export const sendOf = (reading: Reading, { event }: Breach): Send | undefined =>
  clientSideOf(reading).sends.find((send) => send.event === event);

/** Whether it is that a frame is wrong or missing, or that a send has returned one of these codes. */
export const isWrongFrameOr = ({ field, observed }: Breach, codes: number[] = []): boolean =>
  field === 'frame' ||
  field === 'pong' ||
  observed[0] === 'okButNoMessage' ||
  (observed[0] === 'code' && codes.includes(observed[1]));

/** From this event on the client's frames cannot be predicted. Of its sends' results, only these codes are excused. */
export function framesLostFrom(reading: Reading, event: number, codes: number[] = []): Stop {
  const unjudged = clientSideOf(reading).sends.filter((send) => send.event >= event).length;
  return { frame: 0, event, unjudged, concerns: (breach) => isOnWire(breach) && isWrongFrameOr(breach, codes) };
}

export interface WrongFrame {
  wire: HeardEvent;
  /** The frames before it, which are all that the server is sure to have read in step. */
  before: ClientFrame[];
  /** The first call of the first frame that did not arrive as it was asked for. */
  send?: Send;
  /** Only the payload is wrong. */
  hasItsHeader: boolean;
  /** It did not have as many bytes as its header says, so the server has lost track of the frames behind it. */
  losesFraming: boolean;
}

const hasHeader = ({ opcode, fin, length, headerBytes }: HeardEvent, due: DueFrame | undefined): boolean =>
  !headerBytes && due?.opcode === opcode && due.fin === fin && due.length === length;

function findWrongFrame(reading: Reading): WrongFrame | undefined {
  const { frames, byLibrary, sends, arrivals } = clientSideOf(reading);
  const isRight = ({ wire, frame }: ClientFrame): boolean =>
    wire.arrived === undefined && (frame.type === 'close' || (frame.type === 'pong' && isEchoOfPing(reading, wire)));
  const unasked = new Set(byLibrary);
  const wrong = frames.find((each) => each.wire.mask === undefined || (unasked.has(each) && !isRight(each)));
  if (!wrong) return undefined;
  const { wire, event } = wrong;
  const at = frames.indexOf(wrong);
  const isLacking = ({ frame, code }: Send): boolean =>
    frame !== undefined && (arrivals.get(frame)?.event ?? event) >= event && (code === CODE.OK || code === CODE.AGAIN);
  const send = sends.find(isLacking);
  const hasItsHeader = hasHeader(wire, send?.frame);
  const due = new Set(sends.filter(isLacking).map(({ frame }) => frame));
  if (hasItsHeader) due.delete(send?.frame);
  /** Each frame that is still due can account for one. The end may cut one short, if its length is too long to be chance. */
  const isFrame = (each: ClientFrame): boolean =>
    each.wire.mask !== undefined &&
    (each.wire.arrived === undefined || Number(each.wire.length) > LONGEST_CONTROL) &&
    (isRight(each) || due.delete([...due].find((frame) => hasHeader(each.wire, frame))));
  // Where a byte is lost, a random byte of a mask stands in a header. So one frame can look right by chance, but not two.
  const next = frames.slice(at + 1, at + 3);
  return {
    wire,
    before: frames.slice(0, at),
    send,
    hasItsHeader,
    losesFraming:
      next.length > 0 ? !next.every(isFrame) : wire.arrived !== undefined || sends.at(-1)?.frame !== send?.frame,
  };
}

// Signatures ask once for each pair of a ping and a pong, and the search itself looks at each such pair.
const wrongFrames = new WeakMap<Reading, WrongFrame | undefined>();

/** The first frame on the wire that has no mask, or is neither the application's nor a pong or a CLOSE of libcurl's. */
export function firstWrongFrame(reading: Reading): WrongFrame | undefined {
  if (!wrongFrames.has(reading)) wrongFrames.set(reading, findWrongFrame(reading));
  return wrongFrames.get(reading);
}

/** The last call of the application's frame that arrived as this one. */
export function sendArrivedAs(reading: Reading, heard: ClientFrame | undefined): Send | undefined {
  const { sends, arrivals } = clientSideOf(reading);
  return heard && sends.findLast(({ frame }) => frame && arrivals.get(frame) === heard);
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
