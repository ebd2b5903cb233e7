// Before 8.16.0, libcurl's encoder takes whatever it is given next, a pong included, for the rest of an unfinished frame.
// This plays the application's calls and the pings through such an encoder, and compares with what the server heard.

import { OPCODE, type Payload } from '../../../model/case/case.ts';
import { checksum, payloadChecksum } from '../../../model/case/checksum.ts';
import { actionsOf } from '../../../model/case/conversation.ts';
import { fromHex, payloadSize } from '../../../model/case/payload.ts';
import { callOf, opcodeIn, type SendCall } from '../../../model/case/sending.ts';
import type { ExpectedFrame } from '../../../model/obligations/frames.ts';
import { LONGEST_CONTROL } from '../../../model/obligations/legality.ts';
import type { Int64 } from '../../../model/trace/int64.ts';
import { CODE, FLAG, type HeardEvent } from '../../../model/trace/trace.ts';
import { clientSideOf } from '../../client-side.ts';
import { endedWell, type Reading } from '../../reading.ts';
import { canBeCutAt } from '../../reads.ts';

/** A send of the application's. `code` is missing if it never returned. */
interface Call extends SendCall {
  code?: number;
}

/** How far the encoder has got: indexes into the calls, the pings and the heard frames. */
interface State {
  call: number;
  ping: number;
  frame: number;
  /** The bytes that the frame has so far, with their checksum, while it is unfinished. */
  open?: { size: number; crc: number };
  /** The pings that have gone into a frame. */
  spliced: ExpectedFrame[];
}

export interface Replay {
  /** The frames on the wire are right up to one that has the payload of a ping in it. */
  hasSpliced: boolean;
  /** With `end`: the pings that got no pong that way. */
  spliced: ExpectedFrame[];
  /** All frames and all results are as the encoder gives them, and this is how it came to its end. */
  end?: 'returns' | 'refuses ping' | 'hangs on surplus' | 'hangs with no frame';
}

/** Bounds the search of a trace that fits no order of calls and pings. */
const MOST_STATES = 20_000;

function callsOf({ testCase, transfer }: Reading): Call[] {
  const actions = actionsOf(testCase.client);
  return transfer.events.flatMap((event) => {
    const action = event.is === 'send' || event.is === 'no-return' ? actions[event.action ?? -1] : undefined;
    if (!action || action.at === 'before' || action.at === 'after') return [];
    return { ...callOf(action), code: event.is === 'send' ? event.code : undefined };
  });
}

/** A pause makes these releases decode ahead, so any order of the pings among the calls is tried. */
function search(reading: Reading): Replay {
  const { transfer, ending, frames, traits } = reading;
  const heard = clientSideOf(reading).frames.map(({ wire }) => wire);
  const [calls, pings] = [callsOf(reading), frames.filter(({ answered, whole }) => answered && whole)];
  const isStuck = transfer.events.some(({ is }) => is === 'no-return');
  const mayLackRest = !isStuck && (!endedWell(reading) || transfer.wholeFramesOnly === true);
  const isRefused = ending?.code === CODE.BAD_FUNCTION_ARGUMENT;
  const sendsFragments = calls.some(({ flags }) => flags & FLAG.CONT);
  const replay: Replay = { hasSpliced: false, spliced: [] };
  if (!calls.some(({ flags }) => flags & FLAG.OFFSET)) return replay;

  const lacking = ({ frame, open }: State): number => Number(heard[frame]?.length ?? 0) - (open?.size ?? 0);

  /** Undefined if the frame then has other bytes than the server heard. What does not fit is dropped. */
  function append(state: State, payload: Payload, from = 0): State | undefined {
    const {
      length,
      arrived = Number(length),
      hex = '',
      crc = checksum([fromHex(hex)]),
    } = heard[state.frame] as HeardEvent;
    const { size = 0, crc: before = 0 } = state.open ?? {};
    const added = Math.min(payloadSize(payload) - from, lacking(state));
    const open = {
      size: size + added,
      crc: payloadChecksum(payload, from, from + Math.max(0, Math.min(added, arrived - size)), before),
    };
    if (open.size >= arrived && (open.crc !== crc || (open.size > arrived && !mayLackRest))) return undefined;
    replay.hasSpliced ||= state.spliced.length > 0 && open.size >= arrived;
    return open.size === length ? { ...state, frame: state.frame + 1, open: undefined } : { ...state, open };
  }

  function begin(state: State, opcode: number, length: Int64, payload: Payload, from = 0): State | undefined {
    const next = heard[state.frame];
    const hasOpcode = next?.opcode === opcode || (sendsFragments && next?.opcode === OPCODE.continuation);
    return hasOpcode && next.length === length ? append({ ...state, open: undefined }, payload, from) : undefined;
  }

  /** The encoder has stopped here, so the server must have heard no more, or else an empty frame with this opcode. */
  function stopAt(state: State | undefined, end: Replay['end'], opcode = -1): undefined {
    if (!state?.spliced.length || replay.end) return;
    const rest = heard.slice(state.frame + (state.open ? 1 : 0));
    const isAll = !state.open || state.open.size >= (heard[state.frame]?.arrived ?? Number.POSITIVE_INFINITY);
    if (isAll && rest.length <= 1 && rest.every((each) => each.length === 0 && each.opcode === opcode))
      Object.assign(replay, { end, spliced: state.spliced });
  }

  function afterCall(before: State, { payload, fragsize, flags, code }: Call): State | undefined {
    const state = { ...before, call: before.call + 1 };
    const size = payloadSize(payload);
    const opcode = opcodeIn(flags);
    if (state.open) {
      if (code === CODE.BAD_FUNCTION_ARGUMENT) return size > lacking(state) ? state : undefined;
      if (code === CODE.SEND_ERROR) return fragsize ? state : undefined;
      if (code === undefined && size > lacking(state)) return stopAt(append(state, payload), 'hangs on surplus');
      return code === CODE.OK ? append(state, payload) : undefined;
    }
    if (flags & FLAG.OFFSET && !fragsize && size > 0) {
      // From 8.12.0 it begins an empty frame, which then stays in its buffer and blocks all later sends.
      if (code === undefined) return stopAt(state, 'hangs with no frame', opcode);
      if (code !== CODE.AGAIN) return code === CODE.OK || code === CODE.BAD_FUNCTION_ARGUMENT ? state : undefined;
      const later =
        state.spliced.length > 0 ? pings.slice(state.ping).filter(({ sent }) => isRefused || sent === 0) : [];
      return stopAt(
        { ...state, spliced: [...state.spliced, ...later] },
        isRefused ? 'refuses ping' : 'returns',
        opcode,
      );
    }
    if (code !== CODE.OK) return code === undefined || state.spliced.length > 0 ? undefined : state;
    return begin(state, opcode, flags & FLAG.OFFSET ? fragsize : size, payload);
  }

  function afterPing(before: State, ping: ExpectedFrame, from: number): State | undefined {
    const [{ payload }, { sent }] = [ping.frame, ping];
    const state = {
      ...before,
      ping: before.ping + 1,
      spliced: before.open ? [...before.spliced, ping] : before.spliced,
    };
    if (!state.open) return begin(state, OPCODE.pong, sent - from, payload, from);
    const surplus = sent - from - lacking(state);
    if (surplus > 0 && isRefused) stopAt(state, 'refuses ping');
    const filled = append(state, payload, from);
    if (surplus > 0 && isStuck && state.call === calls.length) stopAt(filled, 'hangs on surplus');
    // curl_ws_recv hands the surplus to the encoder again.
    const isRepeated = surplus > 0 && traits.receives === 'call';
    return filled && isRepeated ? begin(filled, OPCODE.pong, surplus, payload, sent - surplus) : filled;
  }

  /** A ping that took two reads has only its end echoed. */
  const starts = new Map<ExpectedFrame, number[]>();
  function startsOf(ping: ExpectedFrame): number[] {
    const known =
      starts.get(ping) ??
      Array.from({ length: Math.max(1, Math.min(ping.sent, 2 * LONGEST_CONTROL)) }, (_, from) => from).filter(
        (from) => from === 0 || canBeCutAt(reading, ping.payloadStart + from),
      );
    starts.set(ping, known);
    return known;
  }

  const pending: State[] = [{ call: 0, ping: 0, frame: 0, spliced: [] }];
  const seen = new Set<string>();
  for (let state = pending.pop(); state && !replay.end && seen.size < MOST_STATES; state = pending.pop()) {
    const key = JSON.stringify({ ...state, spliced: state.spliced.length > 0 });
    if (seen.has(key)) continue;
    seen.add(key);
    const [call, ping] = [calls[state.call], pings[state.ping]];
    const isRestLost = mayLackRest && state.frame >= heard.length;
    if (!isStuck && (!call || isRestLost) && !isRefused) stopAt(state, 'returns');
    const next = [
      // Whether a ping may go unanswered is for the checks.
      ping && { ...state, ping: state.ping + 1 },
      call && afterCall(state, call),
      ...(ping ? startsOf(ping).map((from) => afterPing(state, ping, from)) : []),
    ];
    pending.push(...next.filter((each) => each !== undefined));
  }
  return replay;
}

const replays = new WeakMap<Reading, Replay>();

export function replayOf(reading: Reading): Replay {
  const replay = replays.get(reading) ?? search(reading);
  replays.set(reading, replay);
  return replay;
}
