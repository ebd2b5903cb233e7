// What the documents make of the application's calls, one after another: the frames that are due, and the calls that
// they forbid.

import { type Action, type Client, isRaw, OPCODE, type Payload } from '../case/case.ts';
import { actionsOf, ownFrameOf } from '../case/conversation.ts';
import { payloadPieces, payloadSize } from '../case/payload.ts';
import { callOf, flagsOf, rawFrameOf, rawSize, TYPE_FLAGS } from '../case/sending.ts';
import type { Int64 } from '../trace/int64.ts';
import { FLAG } from '../trace/trace.ts';
import { LONGEST_CONTROL } from './legality.ts';

/** A frame that the application has asked for. */
export interface DueFrame {
  opcode: number;
  fin: boolean;
  length: Int64;
  /** Its payload as far as the application has given it, and how many bytes that is. */
  parts: { payload: Payload; from: number; to: number }[];
  given: number;
  /** It is a later fragment, and was sent without the type of its message. */
  isTypeless?: boolean;
}

/** Why the documents forbid a call. */
export type Misuse =
  | 'no type'
  | 'wrong flags'
  | 'fragmented control frame'
  | 'long control frame'
  | 'message inside message'
  | 'frame inside frame'
  | 'part of no frame'
  | 'long first part'
  | 'long later part'
  | 'raw mode'
  | 'NULL argument'
  | 'after CLOSE';

export interface Effect {
  /** The frame that the call begins or adds to. */
  frame?: DueFrame;
  misuse?: Misuse;
}

/** Whether curl_ws_start_frame(3) says that this call fails. No page says what any other forbidden call returns. */
export const mustFail = (action: Action, { misuse }: Effect): boolean =>
  action.do === 'start-frame' && (misuse === 'frame inside frame' || misuse === 'raw mode');

export interface Sender {
  /** One send, or one curl_ws_start_frame. A call that has failed changes nothing. */
  call(action: Action, hasFailed: boolean): Effect;
  /** The read callback gives the next bytes of this action. */
  read(action: Action, size: number): Effect;
  /** In raw mode: the frame of which the read callback has given only a part. */
  halfRead(): { action: Action; frame: DueFrame } | undefined;
  /** Whether a frame has begun and lacks bytes. */
  isOpen(): boolean;
}

const TYPES = ['text', 'binary', 'close', 'ping', 'pong'] as const;
const ANY_TYPE = TYPES.reduce((all, type) => all | TYPE_FLAGS[type], 0);

/** The first bytes of its payload, or all that were given. */
export function* piecesOf({ parts }: DueFrame, most = Number.POSITIVE_INFINITY): Generator<Uint8Array> {
  let left = most;
  for (const { payload, from, to } of parts) {
    yield* payloadPieces(payload, from, Math.min(to, from + left));
    left = Math.max(0, left - (to - from));
  }
}

export function senderFor(client: Client): Sender {
  let open: { frame: DueFrame; flags: number } | undefined;
  /** The type flag of the fragmented message that is open, or 0. */
  let message = 0;
  let hasClosed = false;
  /** How much the read callback has given of the action that it is at. */
  let reading = { action: undefined as Action | undefined, given: 0 };

  function misuseOfHead(flags: number, length: Int64): Misuse | undefined {
    const type = flags & ANY_TYPE;
    if (hasClosed) return 'after CLOSE';
    if (flags & ~(ANY_TYPE | FLAG.CONT) || type & (type - 1)) return 'wrong flags';
    if (!type) return message ? undefined : 'no type';
    if (type & (FLAG.TEXT | FLAG.BINARY)) return message && message !== type ? 'message inside message' : undefined;
    if (flags & FLAG.CONT) return 'fragmented control frame';
    return Number(length) > LONGEST_CONTROL ? 'long control frame' : undefined;
  }

  function begin(flags: number, length: Int64, hasFailed: boolean): DueFrame {
    const type = TYPES.find((each) => flags & TYPE_FLAGS[each]);
    const isData = !type || OPCODE[type] < OPCODE.close;
    const opcode = !type || (isData && message) ? OPCODE.continuation : OPCODE[type];
    const frame: DueFrame = { opcode, fin: !(flags & FLAG.CONT), length, parts: [], given: 0, isTypeless: !type };
    if (hasFailed) return frame;
    if (isData) message = frame.fin ? 0 : message || flags & ANY_TYPE;
    hasClosed = type === 'close';
    open = length === 0 ? undefined : { frame, flags };
    return frame;
  }

  function add(frame: DueFrame, payload: Payload, from: number, to: number): Effect {
    frame.parts.push({ payload, from, to });
    frame.given += to - from;
    if (open?.frame === frame && frame.given === frame.length) open = undefined;
    return { frame };
  }

  const lacking = ({ length, given }: DueFrame): number => Number(length) - given;

  function rawFrame(action: Action): DueFrame {
    const { opcode, fin, payload } = rawFrameOf(action);
    const size = payloadSize(payload);
    return { opcode, fin, length: size, parts: [{ payload, from: 0, to: size }], given: size };
  }

  function send(action: Action, hasFailed: boolean): Effect {
    if (action.nullFor) return { misuse: 'NULL argument' };
    if (isRaw(client)) return action.flags ? { misuse: 'raw mode' } : { frame: rawFrame(action) };
    const { payload, fragsize, flags: all } = callOf(action);
    const [flags, isPart, size] = [all & ~FLAG.OFFSET, (all & FLAG.OFFSET) !== 0, payloadSize(payload)];
    if (open) {
      if (!isPart || fragsize !== 0 || flags !== open.flags) return { misuse: 'frame inside frame' };
      if (size > lacking(open.frame)) return { misuse: 'long later part' };
      return hasFailed ? { frame: open.frame } : add(open.frame, payload, 0, size);
    }
    if (!isPart && fragsize !== 0) return { misuse: 'wrong flags' };
    if (isPart && size > Number(fragsize)) return { misuse: fragsize ? 'long first part' : 'part of no frame' };
    const length = isPart ? fragsize : size;
    const misuse = misuseOfHead(flags, length);
    return misuse ? { misuse } : add(begin(flags, length, hasFailed), payload, 0, size);
  }

  function start(action: Action, hasFailed: boolean): Effect {
    const [flags, length] = [flagsOf(action), action.fragsize ?? 0];
    const misuse = isRaw(client) ? 'raw mode' : open ? 'frame inside frame' : misuseOfHead(flags, length);
    return misuse ? { misuse } : { frame: begin(flags, length, hasFailed) };
  }

  function read(action: Action, size: number): Effect {
    const from = reading.action === action ? reading.given : 0;
    reading = { action, given: from + size };
    if (isRaw(client)) return from + size === rawSize(rawFrameOf(action)) ? { frame: rawFrame(action) } : {};
    const misuse = open ? size > lacking(open.frame) && 'long later part' : misuseOfHead(FLAG.BINARY, size);
    if (misuse) return { misuse };
    return add(open?.frame ?? begin(FLAG.BINARY, size, false), ownFrameOf(action).payload, from, from + size);
  }

  return {
    call: (action, hasFailed) => (action.do === 'send' ? send : start)(action, hasFailed),
    read,
    halfRead() {
      const { action, given } = reading;
      return action && isRaw(client) && given < rawSize(rawFrameOf(action))
        ? { action, frame: rawFrame(action) }
        : undefined;
    },
    isOpen: () => open !== undefined,
  };
}

/** The effect of each call, if each action is taken once, in the order of the list, and only misuse fails. */
export function plannedEffects(client: Client): (Effect & { action: Action; opens: boolean; lacking: number })[] {
  const sender = senderFor(client);
  return actionsOf(client).flatMap((action) => {
    if (action.at === 'before' || action.at === 'after' || !['send', 'start-frame'].includes(action.do)) return [];
    const isRead = action.do === 'send' && action.at === 'upload';
    const effect = isRead ? sender.read(action, payloadSize(ownFrameOf(action).payload)) : sender.call(action, false);
    const lacking = effect.frame ? Number(effect.frame.length) - effect.frame.given : 0;
    return { ...effect, action, opens: lacking > 0, lacking };
  });
}
