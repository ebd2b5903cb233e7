// The application's calls to send, in order, each with the frame that it must put on the wire.

import { type Action, isRaw, type Payload } from '../../model/case/case.ts';
import { actionsOf, does, type FullAction, isDue, ownFrameOf } from '../../model/case/conversation.ts';
import { concat, payloadSize, toHex } from '../../model/case/payload.ts';
import { rawFrameOf } from '../../model/case/sending.ts';
import { type DueFrame, type Effect, mustFail, piecesOf, senderFor } from '../../model/obligations/sender.ts';
import { fillCode, ownFrameParts, payloadPart, stretchOf } from './bytes.ts';
import { literal } from './c-text.ts';
import { type Contribution, fewestChunks, type Plan } from './plan.ts';

/** A read callback is sure to get room for this much. */
export const SURE_ROOM = 1024;

/** One send, one curl_ws_start_frame, or what the read callback gives for one action. */
export interface Call extends Effect {
  action: FullAction;
  /** Its buffer as two arguments of C, and how long that is. */
  bytes: string;
  size: number;
  /** How much of its frame has been given by then, and whether that lacks more. */
  given: number;
  opens: boolean;
  /** Each read of it is a frame, and libcurl chooses how long. */
  isCutByReads: boolean;
}

/** Calls with no wait between them: once connected, after a pause of the upload, or at a chunk. */
export interface Moment {
  chunk?: number;
  afterChunks: number;
  calls: Call[];
}

/** A frame for the server to hear, and after how many chunks the application begins and finishes it. */
export interface SentFrame {
  first: number;
  payload: Payload;
  startsAfter: number;
  endsAfter: number;
}

export interface Outgoing extends Contribution {
  actions: Action[];
  moments: Moment[];
  /** Its frames, unless they depend on how libcurl cuts its chunks or on what it answers. */
  fixed?: SentFrame[];
  /** Some call is forbidden, and nothing says what becomes of it. */
  hasMisuse: boolean;
  /** No frame that the calls can make is longer. */
  longest: number;
  /** Some call sends from the array `filler`. */
  hasFiller: boolean;
  /** The buffer of a call that adds to no frame. */
  bytesOf(action: Action): string;
}

export const isCall = (action: Action): boolean => action.do === 'send' || action.do === 'start-frame';

export const firstByte = ({ fin, opcode }: DueFrame): number => (fin ? 0x80 : 0) | opcode;

const isFiller = ({ parts }: DueFrame): boolean =>
  parts.some(({ payload, from, to }) => 'filler' in payloadPart(payload, from, to));

export function bytesOfPayload(payload: Payload): string {
  const part = payloadPart(payload);
  return 'filler' in part ? `filler, ${part.filler}` : `BYTES(${literal([part])})`;
}

export function bytesOfFrame(frame: DueFrame, from: number, to: number): string {
  if (isFiller(frame)) return `filler${from ? ` + ${from}` : ''}, ${to - from}`;
  return `BYTES(${literal([{ bytes: concat(piecesOf(frame)).subarray(from, to) }])})`;
}

/** For a send at every chunk, enough chunks are tried to see how the calls repeat. */
function chunksToTry(actions: Action[]): number[] {
  const named = actions.flatMap(({ at }) => (typeof at === 'string' ? [] : at));
  const last = named.reduce((most, chunk) => Math.max(most, chunk), -1);
  const more = actions.some(({ at }) => at === 'every') ? [0, 1, last + 1, last + 2, last + 3, last + 4] : [];
  return [...new Set([...named, ...more])].sort((a, b) => a - b);
}

/** The calls have no `bytes` yet, since a later part can make a frame one of filler. */
function momentsOf({ testCase: { client } }: Plan, actions: Action[]): Moment[] {
  const sender = senderFor(client);
  function call(action: Action): Call {
    const isInFrame = sender.isOpen();
    const isRead = action.at === 'upload' && action.do === 'send' && !isRaw(client);
    const size = action.do === 'send' ? payloadSize(ownFrameOf(action).payload) : 0;
    const effect = isRead ? sender.read(action, size) : sender.call(action, false);
    const isCutByReads = isRead && !isInFrame && size > SURE_ROOM;
    const given = effect.frame?.given ?? 0;
    return { ...effect, action, bytes: '', size, given, opens: sender.isOpen(), isCutByReads };
  }
  const calls = actions.filter(isCall);
  const moments: Moment[] = [{ afterChunks: 0, calls: calls.filter(({ at }) => at === 'open').map(call) }];
  for (const action of actions.filter(({ at }) => at === 'upload')) {
    const { calls: soFar } = moments.at(-1) as Moment;
    const isEmpty = action.do === 'send' && !isRaw(client) && payloadSize(ownFrameOf(action).payload) === 0;
    if (action.do === 'pause') moments.push({ afterChunks: moments.length, calls: [] });
    else if (!isEmpty) soFar.push(call(action));
    // An empty read ends the upload, unless it follows curl_ws_start_frame.
    else if (soFar.at(-1)?.action.do !== 'start-frame') break;
  }
  for (const chunk of chunksToTry(calls)) {
    moments.push({ chunk, afterChunks: chunk + 1, calls: calls.filter((action) => isDue(action, chunk)).map(call) });
  }
  return moments;
}

function fixedFrames(plan: Plan, moments: Moment[], actions: Action[]): SentFrame[] | undefined {
  const calls = moments.flatMap((moment) => moment.calls);
  const frames = [...new Set(calls.flatMap(({ frame }) => frame ?? []))].map((frame): SentFrame => {
    const some = moments.filter((moment) => moment.calls.some((call) => call.frame === frame));
    const [startsAfter = 0, endsAfter = 0] = [some[0]?.afterChunks, some.at(-1)?.afterChunks];
    const payload = isFiller(frame) ? { size: frame.given } : { hex: toHex(concat(piecesOf(frame))) };
    return { first: firstByte(frame), payload, startsAfter, endsAfter };
  });
  // A send may fail once the CLOSE has come.
  const safeChunks = Math.max(0, fewestChunks(plan, Number.POSITIVE_INFINITY) - (plan.close ? 1 : 0));
  const isSure =
    !actions.some((action) => isCall(action) && action.at === 'every') &&
    !does(plan.testCase.client, 'fail') &&
    plan.certain.length === plan.frames.length &&
    !calls.at(-1)?.opens &&
    !calls.some(({ isCutByReads }) => isCutByReads) &&
    frames.every(({ endsAfter }) => endsAfter <= safeChunks);
  return isSure || calls.length === 0 ? frames : undefined;
}

export function outgoingOf(plan: Plan): Outgoing {
  const { client } = plan.testCase;
  const actions = actionsOf(client);
  const sends = actions.filter((action) => action.do === 'send');
  const encoded = new Map(
    (isRaw(client) ? sends : []).map((action, i) => [
      action,
      stretchOf(`own_frame_${i + 1}`, ownFrameParts(rawFrameOf(action))),
    ]),
  );
  const bytesOf = (action: Action): string =>
    encoded.get(action)?.argument() ?? bytesOfPayload(ownFrameOf(action).payload);

  const moments = momentsOf(plan, actions);
  const calls = moments.flatMap((moment) => moment.calls);
  for (const call of calls) {
    const { action, frame, given, size } = call;
    const isPart = frame && !encoded.has(action);
    call.bytes = isPart ? bytesOfFrame(frame, given - size, given) : bytesOf(action);
    call.size = encoded.get(action)?.size ?? size;
  }
  const payloads = sends.map((action) => ownFrameOf(action).payload);
  const sizes = [...payloads.map(payloadSize), ...calls.map(({ given }) => given)];
  const longest = sizes.reduce((most, size) => Math.max(most, size), 0);
  const hasMisuse =
    calls.some((call) => call.misuse && !mustFail(call.action, call)) ||
    actions.some((action) => action.at === 'after' && isCall(action));
  const stretches = [...encoded.values()];
  const hasFiller = payloads.some((payload) => 'filler' in payloadPart(payload));
  return {
    ...{ actions, moments, hasMisuse, longest, hasFiller, bytesOf },
    fixed: hasMisuse ? undefined : fixedFrames(plan, moments, actions),
    definitions: Object.assign({}, ...stretches.map(({ definitions }) => definitions)),
    setUp: [hasFiller && fillCode('filler', 0, longest), stretches.map(({ setUp }) => setUp)],
  };
}
