// Gives the stepper its view of a client that tells us nothing of its socket: a program, or a visitor.
import type { Playback } from '../../servers/playback.ts';
import { type Activity, advance } from '../stepper/stepper.ts';
import { queuesOf } from '../stepper/tcp-table.ts';
import { takeIn } from '../stepper/waiting.ts';
import { type Watched, waitUntil } from './patience.ts';
import type { ThreadSnapshot } from './threads.ts';

/** How long a program that is usually seen to go to sleep gets to do so, before the table alone decides. */
const SLEEP_EXPECTED_MS = 50;
/** Where the system shows neither sockets nor threads, writes can only be spaced. */
const BLIND_GAP_MS = 5;

/** `idle` has read all and sleeps. `read` has read all. `stalled` leaves bytes unread. */
export type Settled = 'idle' | 'read' | 'stalled';

export interface OutsideView {
  /** Waits until it has read all that the server wrote. Only the first call after a write waits. */
  settle(patienceMs: number): Promise<Settled>;
  /** Waits until it can send no more to a server that does not read, or has stopped trying. */
  awaitBackPressure(patienceMs: number): Promise<void>;
  /**
   * Has the server take its next step. Such a client may have timers of its own, so sleep does not end a wait for a
   * frame. Answers false if the step came only because the client had had so long.
   */
  takeStep(patienceMs: number): Promise<boolean>;
}

/** What outlasts a connection: how often in a row the program has not been seen to sleep. */
export interface SleepHistory {
  missedSleeps: number;
}

export function outsideView(playback: Playback, outer: Watched, history: SleepHistory): OutsideView {
  const { threads } = outer;
  const [clientPort, serverPort] = playback.ports;
  let beforeWrite: ThreadSnapshot | undefined;
  let sinceWrite: Settled | undefined;
  let [unread, changes] = [0, 0];
  const watched = { ...outer, progress: () => outer.progress() + changes };

  async function isStillAsleep({ turns }: ThreadSnapshot): Promise<boolean> {
    await takeIn(watched.traffic);
    const again = threads?.snapshot();
    return again?.asleep === true && again.turns === turns;
  }

  async function isIdleByThreads(snapshot: ThreadSnapshot | undefined): Promise<boolean> {
    if (!threads || !snapshot?.asleep || snapshot.turns === beforeWrite?.turns) return false;
    const queues = threads.isAuditDue() ? queuesOf(clientPort, serverPort) : undefined;
    if (!(await isStillAsleep(snapshot))) return false;
    if (queues) threads.audit(queues.unread === 0, queues.inode);
    return !queues || threads.snapshot() !== undefined;
  }

  async function watchReading(patienceMs: number): Promise<Settled> {
    let settled: Settled = 'read';
    let nextLookMs = history.missedSleeps < 2 && threads?.snapshot() ? SLEEP_EXPECTED_MS : 0;
    const isInTime = await waitUntil(watched, patienceMs, async (waitedMs) => {
      const snapshot = threads?.snapshot();
      const isWritten = playback.bytesSent() !== undefined;
      if (isWritten && (await isIdleByThreads(snapshot))) {
        settled = 'idle';
        return true;
      }
      if (waitedMs < nextLookMs) return false;
      const start = performance.now();
      const queues = queuesOf(clientPort, serverPort);
      // The program needs the processor more than we do.
      nextLookMs = waitedMs + 2 * (performance.now() - start);
      if (queues && queues.unread !== unread) [unread, changes] = [queues.unread, changes + 1];
      if (!isWritten || (queues ? queues.unread > 0 : waitedMs < BLIND_GAP_MS)) return false;
      await takeIn(watched.traffic);
      return true;
    });
    history.missedSleeps = settled === 'read' ? history.missedSleeps + Number(!outer.isOver()) : 0;
    return isInTime ? settled : 'stalled';
  }

  async function takeStep(patienceMs: number): Promise<boolean> {
    const step = playback.next();
    const atRest = (): Activity => (sinceWrite === 'idle' ? 'idle' : 'overdue');
    const advanceIf = (activity: Activity): Promise<boolean> => {
      if (step?.do === 'write') beforeWrite = threads?.snapshot();
      // The caller has let it settle, as far as this step needs that.
      return advance(playback, { hasReadAll: () => true, untilHeard: () => undefined, activity: () => activity });
    };
    const meanwhile = step?.do === 'end' && sinceWrite === 'idle' ? 'idle' : 'busy';
    const isInTime = await waitUntil(watched, patienceMs, () => advanceIf(meanwhile));
    if (!isInTime) await advanceIf(atRest());
    if (step?.do === 'write' || step?.do === 'head' || step?.do === 'pings') sinceWrite = undefined;
    return isInTime;
  }

  return {
    takeStep,
    settle: async (patienceMs) => (sinceWrite ??= await watchReading(patienceMs)),
    async awaitBackPressure(patienceMs) {
      let [unsent, sinceMs] = [0, 0];
      await waitUntil(watched, patienceMs, (waitedMs) => {
        const now = queuesOf(clientPort, serverPort)?.unsent ?? 0;
        if (now !== unsent) [unsent, sinceMs] = [now, waitedMs];
        return unsent > 0 && waitedMs - sinceMs > SLEEP_EXPECTED_MS;
      });
    },
  };
}
