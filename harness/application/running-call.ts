// Takes the server's steps while libcurl is inside one call, where no driver gets a turn: asleep in curl_easy_perform,
// or waiting for room in its socket. Only /proc can tell of that.
import { setTimeout } from 'node:timers/promises';
import { floods } from '../../model/case/conversation.ts';
import { POLL } from '../bridge/curl.ts';
import { type Activity, needsIdle } from '../stepper/stepper.ts';
import { runTimeOf, type Sleep, sleepOf } from '../stepper/system-call.ts';
import { queuesOf } from '../stepper/tcp-table.ts';
import { beforeLook } from '../stepper/waiting.ts';
import { hasReadAll, staysFull } from './socket.ts';
import { takeStep } from './stepping.ts';
import { isUploadDue, type LiveTransfer } from './transfer.ts';

/**
 * A call is in a busy loop once it has run so long while the bytes that wait in its socket stayed the same. Where that
 * breaks a rule it must be sure, also under an emulator or valgrind, so the first such call of a library gets longer.
 */
const SPIN_MS = { usual: 100, sure: 1000 };
/** How much processor time a call gets between two looks at its socket. */
const SAMPLE_MS = 20;

/** What outlasts a case: a send of this library has spun outside a callback. */
export interface SpinHistory {
  hasSpun: boolean;
}

const mayBlock = ({ playback }: LiveTransfer): boolean => playback?.isReading() === false;

/**
 * A call that works through a flood's pings looks like a spin too, and takes long under valgrind or an emulator. Several
 * such calls come before the socket is full, so each gets as long as all those before it have run together.
 */
function floodTimeOf(transfer: LiveTransfer): number {
  if (!floods(transfer.testCase.script) || !mayBlock(transfer)) return 0;
  const now = runTimeOf(transfer.bridge.pid);
  transfer.runTimeAtFlood ??= now;
  return now - transfer.runTimeAtFlood;
}

/** Gives a function that tells whether the call that is running now spins on a full socket. */
function spinWatch(transfer: LiveTransfer, history: SpinHistory): () => boolean {
  const { bridge, playback } = transfer;
  const breaksRule = transfer.send?.isCalling === true && !transfer.isSendingInCallback;
  const limit = Math.max(breaksRule && !history.hasSpun ? SPIN_MS.sure : SPIN_MS.usual, floodTimeOf(transfer));
  let sampledAt: number | undefined;
  let steady = { unsent: 0, since: 0 };
  return () => {
    const now = runTimeOf(bridge.pid);
    sampledAt ??= now;
    if (now - sampledAt >= SAMPLE_MS) {
      const unsent = (playback && queuesOf(...playback.ports)?.unsent) ?? 0;
      if (unsent === 0 || unsent !== steady.unsent) steady = { unsent, since: now };
      sampledAt = now;
    }
    const isSpinning = steady.unsent > 0 && sampledAt - steady.since >= limit;
    history.hasSpun ||= isSpinning && breaksRule;
    return isSpinning;
  };
}

/** The acknowledgement that closes the window may also wake the call, so it must be seen asleep after that. */
const staysBlocked = (transfer: LiveTransfer): boolean =>
  staysFull(transfer) && sleepOf(transfer.bridge.pid) !== undefined;

function activityIn(transfer: LiveTransfer, sleep: Sleep): Activity {
  const events = sleep.eventsOn(transfer.socket?.fd ?? -1);
  // If it waits for input too, what the server has written will wake it.
  if (events & POLL.OUT && events & POLL.IN && !hasReadAll(transfer)) return 'busy';
  if (events & POLL.OUT) return !mayBlock(transfer) || staysBlocked(transfer) ? 'blocked' : 'busy';
  if (!transfer.isPerforming || transfer.send || transfer.paused || isUploadDue(transfer)) return 'busy';
  return sleep.isTimed ? 'timed' : 'idle';
}

/** Call it whenever the bridge is given something to do. It ends when the bridge is next heard. */
export function watchRunningCall(transfer: LiveTransfer, history: SpinHistory): void {
  const { bridge, playback } = transfer;
  const { connection } = bridge;
  const heard = connection.heard();
  // The progress callback does not come again for a step that it could not take while a write was on its way.
  let isOursToStep = playback?.bytesSent() === undefined;
  const isSameCall = (): boolean => connection.heard() === heard;
  const awaitsRest = (): boolean =>
    transfer.isPerforming && (isOursToStep || (hasReadAll(transfer) && needsIdle(playback?.next())));
  const isWanted = (): boolean =>
    isSameCall() && playback?.next() !== undefined && (awaitsRest() || mayBlock(transfer));

  async function watchCall(): Promise<void> {
    const isSpinning = spinWatch(transfer, history);
    for (let looks = 0; isWanted(); looks++) {
      await (awaitsRest() ? beforeLook(looks) : setTimeout(1));
      connection.throwIfFailed();
      if (!isWanted()) return;
      // A send needs no step of a server that reads, and what it has sent must stand after it in the trace.
      if (!mayBlock(transfer) && (transfer.send || !hasReadAll(transfer))) continue;
      const sleep = sleepOf(bridge.pid);
      const activity = sleep ? activityIn(transfer, sleep) : mayBlock(transfer) && isSpinning() ? 'blocked' : 'busy';
      if (activity === 'blocked' && mayBlock(transfer) && transfer.send?.isCalling) transfer.send.isBlocked = true;
      if (activity === 'busy' && !isOursToStep && hasReadAll(transfer) && !needsIdle(playback?.next())) continue;
      if (await takeStep(transfer, () => (isSameCall() ? activity : 'busy'))) [isOursToStep, looks] = [true, 0];
    }
  }
  if (isWanted()) watchCall().catch(connection.fail);
}
