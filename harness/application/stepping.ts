// Gives the stepper its view of a transfer.
import { floods } from '../../model/case/conversation.ts';
import { type Activity, advance, needsIdle } from '../stepper/stepper.ts';
import { beforeLook } from '../stepper/waiting.ts';
import { watch } from '../watchdog.ts';
import {
  bytesWrittenBy,
  hasArrived,
  hasInput,
  hasReadAll,
  isFull,
  isFullForGood,
  mayHaveMoreToSend,
  progressOf,
  untilHeard,
} from './socket.ts';
import type { LiveTransfer } from './transfer.ts';

/** How long the server waits for a libcurl that is never seen at rest: the first time, and after that. */
const PATIENCE_MS = { first: 2000, later: 200 };

type Ask = () => Activity | Promise<Activity>;
type AskInTurn = (isFull: boolean) => Activity | Promise<Activity>;

export function dropDeadline(transfer: LiveTransfer): void {
  transfer.deadline?.watchdog.stop();
  transfer.deadline = undefined;
}

/** The deadline starts again whenever libcurl moves. While it runs, the wait is no hang. */
function isOverdue(transfer: LiveTransfer): boolean {
  const progress = progressOf(transfer);
  transfer.bridge.showLife();
  if (transfer.deadline?.progress === progress) return transfer.deadline.hasPassed;
  dropDeadline(transfer);
  const patience = (): number => (transfer.hasMissedDeadline ? PATIENCE_MS.later : PATIENCE_MS.first);
  const watchdog = watch(transfer.bridge.pid, patience, () => (deadline.hasPassed = true));
  const deadline = { watchdog, progress, hasPassed: false };
  transfer.deadline = deadline;
  return false;
}

export function noteFull(transfer: LiveTransfer): void {
  transfer.pingsUntilFull ??= transfer.playback?.floodCounts().pings;
}

/** Takes the server's next step if its moment has come. `ask` may make requests only if libcurl has stopped. */
export async function takeStep(transfer: LiveTransfer, ask: Ask): Promise<boolean> {
  const { playback } = transfer;
  if (!playback || transfer.ended) return false;
  const wasReading = playback.isReading();
  async function activity(): Promise<Activity> {
    const seen = await ask();
    if (seen === 'blocked' && !wasReading) noteFull(transfer);
    if (seen === 'idle' || seen === 'blocked' || !isOverdue(transfer)) return seen;
    transfer.hasMissedDeadline = true;
    return 'overdue';
  }
  const view = { hasReadAll: () => hasReadAll(transfer), untilHeard: () => untilHeard(transfer), activity };
  if (!(await advance(playback, view))) return false;
  dropDeadline(transfer);
  transfer.bridge.showLife();
  if (!wasReading && playback.isReading() && floods(transfer.testCase.script)) {
    transfer.writtenUnheard = bytesWrittenBy(playback) ?? transfer.socket?.written;
  }
  // Whether libcurl's next turn meets the end must not be chance.
  await playback.untilEnded();
  return true;
}

/**
 * When the server has read again, a write that follows at once finds the socket empty and libcurl still holding what
 * did not fit. So libcurl gets no turn until that write has come.
 */
async function writeBeforeNextTurn(transfer: LiveTransfer): Promise<void> {
  await untilHeard(transfer);
  transfer.playback?.step();
  for (let looks = 0; transfer.socket && !hasInput(transfer); looks++) {
    await beforeLook(looks);
    await transfer.curl.poll([]);
  }
}

/** `takeStep` between two turns of libcurl. After a turn that was not `isFruitless`, it may have more to do. */
export async function takeStepInTurn(transfer: LiveTransfer, isFruitless: boolean, ask: AskInTurn): Promise<boolean> {
  const { playback, testCase } = transfer;
  if (!playback) return false;
  const wasReading = playback.isReading();
  const isUnfilledFlood = !wasReading && floods(testCase.script) && transfer.pingsUntilFull === undefined;
  if (isUnfilledFlood && (await isFull(transfer))) noteFull(transfer);

  const hasStepped = await takeStep(transfer, async () => {
    if (!isFruitless || !hasInput(transfer)) return 'busy';
    // A socket can only empty while libcurl has stopped, so what it says after this is not due to a full one.
    if (!(await isFull(transfer))) return ask(false);
    if (playback.isReading()) return 'blocked';
    // It gets one more turn on the socket as that will stay.
    if (transfer.fullAt === progressOf(transfer)) return mayHaveMoreToSend(transfer) ? 'blocked' : ask(true);
    if (await isFullForGood(transfer)) transfer.fullAt = progressOf(transfer);
    return 'busy';
  });
  const endsPressure = hasStepped && !wasReading && playback.isReading() && transfer.pingsUntilFull !== undefined;
  if (endsPressure && playback.next()?.do === 'write') await writeBeforeNextTurn(transfer);
  return hasStepped;
}

/** More arrives during a pause, which a paused transfer must leave alone. A step that needs libcurl waits. */
export async function takeStepWhilePaused(transfer: LiveTransfer): Promise<void> {
  const step = transfer.playback?.next();
  if (!step || needsIdle(step) || !hasArrived(transfer)) return;
  await untilHeard(transfer);
  transfer.playback?.step();
  await transfer.playback?.untilEnded();
}
