// The application's sends, by the loop that curl_ws_send(3) shows.
import { type Action, isRaw } from '../../model/case.ts';
import { isDue, type Moment } from '../../model/conversation.ts';
import { bytesOfCall, callOf, rawBytes, rawFrameOf } from '../../model/sending.ts';
import { CODE } from '../../model/trace.ts';
import type { Calls, NativeCall } from '../native/curl.ts';
import { allocate, wordsOf } from '../native/memory.ts';
import { isFull, POLL, PollFds } from '../native/readiness.ts';
import { bytesWritten } from '../native/socket.ts';
import { receivesRaw } from './receiving.ts';
import { type LiveTransfer, messageFor } from './transfer.ts';

/** A send is given up after this many calls in a row that move nothing, though the socket has room. */
const MOST_FRUITLESS = 3;
/** And after this many that write without counting anything, once that is far more than the send holds. */
const MOST_UNCOUNTED = 300;

const sentCount = allocate(8);
const counted = wordsOf(sentCount);
const pollFd = new PollFds(1);
/** libcurl's thread makes one send at a time, and a driver that queues them has one transfer. */
let outgoing = allocate(1 << 16);

/** One send, which may take many calls. */
export interface Send {
  size: number;
  nextCall(): NativeCall;
  /** Takes the result of that call, and answers whether the send is over. If so, the trace has it. */
  isOverAfter(code: number): boolean;
  /** Notes, once, that libcurl has not taken all of it. */
  notePushBack(): void;
}

export const sendsAt = ({ actions }: LiveTransfer, moment: Moment): number[] =>
  actions.map((action, index) => (action.do === 'send' && isDue(action, moment) ? index : -1)).filter((at) => at >= 0);

function argumentsOf(transfer: LiveTransfer, action: Action): { bytes: Uint8Array; fragsize: bigint; flags: number } {
  if (isRaw(transfer.testCase.client)) {
    return { bytes: rawBytes(rawFrameOf(action)), fragsize: 0n, flags: action.flags ?? 0 };
  }
  const call = callOf(action, transfer.halfSent);
  if (action.inHalves) transfer.halfSent = !transfer.halfSent;
  return { bytes: bytesOfCall(call), fragsize: BigInt(call.fragsize), flags: call.flags };
}

export function startSend(transfer: LiveTransfer, index: number): Send {
  const { easy, fd, recorder } = transfer;
  const action = transfer.actions[index] as Action;
  const { bytes, fragsize, flags } = argumentsOf(transfer, action);
  const size = bytes.length;
  if (outgoing.bytes.length < size) outgoing = allocate(2 * size);
  outgoing.bytes.set(bytes);
  const isEasy = receivesRaw(transfer) && action.flags === undefined;
  const isConnected = action.at !== 'before' && action.at !== 'after';
  let sent = 0;
  let fruitless = 0;
  let isPushedBack = false;
  let hasBlocked = false;
  let written: number | undefined;
  const uncounted = { calls: 0, bytes: 0 };

  function isStuck(taken: number): boolean {
    const before = written;
    written = bytesWritten(fd);
    if (taken === 0 && written !== undefined && before !== undefined && written !== before) {
      uncounted.bytes += written - before;
      if (++uncounted.calls >= MOST_UNCOUNTED && uncounted.bytes > 2 * size) return true;
    }
    if (taken > 0 || written !== before) {
      fruitless = 0;
      transfer.onWaiting();
    } else if (!isFull(fd)) fruitless++;
    return fruitless >= MOST_FRUITLESS;
  }

  return {
    size,
    nextCall() {
      counted[0] = 0n;
      transfer.sendCall = { isRunning: true, isBlocked: false };
      const rest = outgoing.address + BigInt(sent);
      const left = BigInt(size - sent);
      return isEasy
        ? ['curl_easy_send', easy, rest, left, sentCount.address]
        : ['curl_ws_send', easy, rest, left, sentCount.address, sent ? 0n : fragsize, BigInt(flags)];
    },
    isOverAfter(code) {
      transfer.sendCall.isRunning = false;
      const isFailure = code !== CODE.OK && code !== CODE.AGAIN;
      const taken = isFailure ? 0 : Math.min(Number(BigInt.asUintN(64, counted[0] ?? 0n)), 2 ** 40);
      sent += taken;
      hasBlocked ||= transfer.sendCall.isBlocked;
      // In a callback OK means that all is sent, so a call that counts nothing must not be made again.
      const isWhole = code === CODE.OK && (sent >= size || (taken === 0 && transfer.isCalling));
      if (!isFailure && !isWhole && sent <= size && isConnected && !action.inHalves && !isStuck(taken)) return false;
      recorder.note({
        is: 'send',
        code,
        action: index,
        sent: code === CODE.OK && sent !== size ? sent : undefined,
        blocked: (hasBlocked && !transfer.isCalling) || undefined,
        message: messageFor(transfer, code),
      });
      return true;
    },
    notePushBack() {
      if (!isPushedBack) recorder.note({ is: 'push-back', action: index });
      isPushedBack = true;
    },
  };
}

/** Makes these sends inside a callback. Should libcurl not block there, the application does. */
export function* sendInCallback(transfer: LiveTransfer, indexes: number[]): Calls<void> {
  transfer.isCalling = true;
  // Sends at every chunk must not fill the socket.
  transfer.playback?.catchUp();
  for (const index of indexes) {
    const send = startSend(transfer, index);
    while (!send.isOverAfter(yield send.nextCall())) {
      send.notePushBack();
      yield ['poll', pollFd.set(0, transfer.fd, POLL.OUT), 1n, -1n];
    }
  }
  transfer.isCalling = false;
}
