import { readdirSync, readFileSync } from 'node:fs';

const TICK_MS = 100;

/** Whether the process is stopped or waits for a disk, and how long its threads have waited for a processor. */
function inspect(pid: number): { held: boolean; starvedMs: number } | undefined {
  try {
    const found = { held: false, starvedMs: 0 };
    for (const thread of readdirSync(`/proc/${pid}/task`)) {
      const read = (name: string): string => readFileSync(`/proc/${pid}/task/${thread}/${name}`, 'utf8');
      found.held ||= /\) [TtD] [^)]*$/.test(read('stat'));
      found.starvedMs += Number(read('schedstat').split(' ')[1]) / 1e6;
    }
    return found;
  } catch {
    return undefined;
  }
}

export function isInDebugger(pid: number | undefined): boolean {
  try {
    return /\) t [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export interface Watchdog {
  /** The process has shown life. */
  feed(): void;
  stop(): void;
}

/**
 * Calls `onHang` when a process has had `patienceMs()` of fair time and shown no life. A slow machine is not a hung
 * library: time is counted in ticks, which a suspended machine does not make, and less for a process that could not run.
 * None is counted while a debugger holds it.
 */
export function watch(pid: number | undefined, patienceMs: () => number, onHang: () => void): Watchdog {
  let silentMs = 0;
  let starvedMs: number | undefined;
  const timer = setInterval(() => {
    const state = pid && silentMs > 0 ? inspect(pid) : undefined;
    const starved = state && starvedMs !== undefined ? state.starvedMs - starvedMs : 0;
    starvedMs = state?.starvedMs;
    // Some time always counts, or a library that spins on many threads would starve itself for ever.
    silentMs += state?.held ? TICK_MS / 20 : Math.max(TICK_MS / 4, TICK_MS - Math.max(0, starved));
    if (state?.held && isInDebugger(pid)) silentMs = TICK_MS;
    else if (silentMs >= patienceMs()) onHang();
  }, TICK_MS);
  return {
    feed() {
      silentMs = 0;
    },
    stop: () => clearInterval(timer),
  };
}
