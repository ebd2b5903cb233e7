// Tells when a client in another process has read all that the server wrote, so that each cut is real.
import type { Socket } from 'node:net';
import type { Playback } from '../../servers/playback.ts';
import { queuesOf } from '../stepper/tcp-table.ts';
import { takeIn, type Watched, waitUntil } from './patience.ts';
import type { Glance } from './threads.ts';

/** How long a program that is usually seen to go to sleep gets to do so, before the table alone decides. */
const SLEEP_EXPECTED_MS = 50;
/** Where the system shows neither sockets nor threads, writes can only be spaced. */
const BLIND_GAP_MS = 5;

/** `idle` has read all and sleeps. `read` has read all. `stalled` leaves bytes unread. */
export type Settled = 'idle' | 'read' | 'stalled';

export interface LockStep {
  /** Takes the server's next step. */
  step(because?: 'idle' | 'deadline'): void;
  settle(patienceMs: number): Promise<Settled>;
  /** Waits until the client can send no more to a server that does not read, or has stopped trying. */
  awaitBackPressure(patienceMs: number): Promise<void>;
}

/** What outlasts a connection: how often in a row the program has not been seen to sleep. */
export interface Habits {
  restless: number;
}

export function lockStep(playback: Playback, tcp: Socket, outer: Watched, habits: Habits): LockStep {
  const { threads } = outer;
  const [clientPort, serverPort] = [tcp.remotePort ?? 0, tcp.localPort ?? 0];
  let beforeWrite: Glance | undefined;
  let [unread, changes] = [0, 0];
  const watched = { ...outer, progress: () => outer.progress() + changes };

  async function isStillAsleep({ turns }: Glance): Promise<boolean> {
    await takeIn(watched.traffic);
    const again = threads?.glance();
    return again?.asleep === true && again.turns === turns;
  }

  async function isIdleByThreads(glance: Glance | undefined): Promise<boolean> {
    if (!threads || !glance?.asleep || glance.turns === beforeWrite?.turns) return false;
    const queues = threads.isAuditDue() ? queuesOf(clientPort, serverPort) : undefined;
    if (!(await isStillAsleep(glance))) return false;
    if (queues) threads.audit(queues.unread === 0, queues.inode);
    return !queues || threads.glance() !== undefined;
  }

  async function settle(patienceMs: number): Promise<Settled> {
    let settled: Settled = 'read';
    let nextLookMs = habits.restless < 2 && threads?.glance() ? SLEEP_EXPECTED_MS : 0;
    const isInTime = await waitUntil(watched, patienceMs, async (waitedMs) => {
      const glance = threads?.glance();
      const isWritten = playback.bytesSent() !== undefined;
      if (isWritten && (await isIdleByThreads(glance))) {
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
    habits.restless = settled === 'read' ? habits.restless + Number(!outer.isOver()) : 0;
    return isInTime ? settled : 'stalled';
  }

  return {
    settle,
    step(because) {
      if (playback.next()?.do === 'write') beforeWrite = threads?.glance();
      playback.step(because);
    },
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
