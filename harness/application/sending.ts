// The application's sends, by the loop that curl_ws_send(3) shows.

import { type Action, isRaw } from '../../model/case/case.ts';
import { type FullAction, isDue, type Moment } from '../../model/case/conversation.ts';
import { traitsOf } from '../../model/case/drivers.ts';
import { payloadBytes } from '../../model/case/payload.ts';
import { callOf, rawBytes, rawFrameOf } from '../../model/case/sending.ts';
import type { Int64 } from '../../model/trace/int64.ts';
import { CODE } from '../../model/trace/trace.ts';
import { POLL } from '../bridge/curl.ts';
import { isFull } from './socket.ts';
import type { LiveTransfer, OngoingSend } from './transfer.ts';

/** A send is given up after this many calls in a row that move nothing, though the socket has room. */
const MOST_FRUITLESS = 3;
/** And after this many that write without counting anything, once that is far more than the send holds. */
const MOST_UNCOUNTED = 300;

const NO_SEND: OngoingSend = { call: async () => undefined, notePushBack() {} };

/** Whether it calls curl_easy_recv and curl_easy_send. */
export const usesEasyCalls = ({ testCase }: LiveTransfer): boolean => traitsOf(testCase.client.driver).raw === 'always';

export const sendsAt = ({ actions }: LiveTransfer, moment: Moment): number[] =>
  actions.flatMap((action, index) => (action.do === 'send' && isDue(action, moment) ? index : []));

function argumentsOf(transfer: LiveTransfer, action: Action): { bytes: Uint8Array; fragsize: Int64; flags: number } {
  if (isRaw(transfer.testCase.client)) {
    return { bytes: rawBytes(rawFrameOf(action)), fragsize: 0, flags: action.flags ?? 0 };
  }
  const call = callOf(action);
  return { ...call, bytes: payloadBytes(call.payload) };
}

export function startSend(transfer: LiveTransfer, index: number): OngoingSend {
  if (transfer.hasStoppedSending) return NO_SEND;
  const { curl, easy, recorder } = transfer;
  const action = transfer.actions[index] as FullAction;
  const { bytes, fragsize, flags } = argumentsOf(transfer, action);
  const size = bytes.length;
  const isEasy = usesEasyCalls(transfer) && action.flags === undefined;
  const mayRepeat = action.at !== 'before' && action.at !== 'after' && !action.once && !action.nullFor;
  const state = { action: index, isCalling: false, isBlocked: false };
  let [sent, fruitless] = [0, 0];
  let isPushedBack = false;
  let written: number | undefined;
  const uncounted = { calls: 0, bytes: 0 };
  transfer.send = state;
  transfer.offered += size;

  /** `hadRoom`: the socket was not full before the call. */
  function isStuck(taken: number, hadRoom: boolean): boolean {
    const before = written;
    written = transfer.socket?.written ?? transfer.playback?.bytesHeard();
    if (taken === 0 && written !== undefined && before !== undefined && written !== before) {
      uncounted.bytes += written - before;
      if (++uncounted.calls >= MOST_UNCOUNTED && uncounted.bytes > 2 * size) return true;
    }
    if (taken > 0 || written !== before) {
      fruitless = 0;
      transfer.bridge.showLife();
    } else if (hadRoom) fruitless++;
    return fruitless >= MOST_FRUITLESS;
  }

  let calls = 0;
  return {
    async call() {
      const hadRoom = calls++ > 0 && !(await isFull(transfer));
      state.isCalling = true;
      if (action.nullFor) curl.passNull(action.nullFor);
      const result = await (isEasy
        ? curl.easySend(easy, bytes, sent)
        : curl.wsSend(easy, bytes, sent, sent ? 0 : fragsize, flags));
      state.isCalling = false;
      const { code, message } = result;
      const isFailure = code !== CODE.OK && code !== CODE.AGAIN;
      const taken = isFailure ? 0 : Math.min(result.sent, 2 ** 40);
      sent += taken;
      // In a callback OK means that all is sent, so a call that counts nothing must not be made again.
      const isWhole = code === CODE.OK && (sent >= size || (taken === 0 && transfer.isSendingInCallback));
      if (!isFailure && !isWhole && sent <= size && mayRepeat && !isStuck(taken, hadRoom)) return code;
      transfer.send = undefined;
      if (isFailure && transfer.testCase.client.failAllocations) transfer.hasStoppedSending = true;
      recorder.note({
        is: 'send',
        code,
        action: index,
        sent: code === CODE.OK && sent !== size && !action.nullFor ? sent : undefined,
        blocked: (state.isBlocked && !transfer.isSendingInCallback) || undefined,
        message,
      });
      return undefined;
    },
    notePushBack() {
      if (!isPushedBack) recorder.note({ is: 'push-back', action: index });
      isPushedBack = true;
    },
  };
}

/** Makes these sends inside a callback. Should libcurl not block there, the application does. */
export async function sendInCallback(transfer: LiveTransfer, indexes: number[]): Promise<void> {
  transfer.isSendingInCallback = true;
  for (const index of indexes) {
    const send = startSend(transfer, index);
    while ((await send.call()) !== undefined) {
      send.notePushBack();
      if (transfer.socket) await transfer.curl.poll([[transfer.socket.fd, POLL.OUT]], -1);
    }
  }
  transfer.isSendingInCallback = false;
}
