// What the kernel knows of a program's threads. A write on loopback wakes its reader before it returns, so a program
// that has run since, and sleeps again, has dealt with it. That is far cheaper to ask than the table of sockets.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

export interface ThreadSnapshot {
  asleep: boolean;
  /** Differs between two glances if any thread has run between them. */
  turns: number;
}

export interface Threads {
  /** Undefined where the kernel does not tell, or they have been found not to tell what the socket does. */
  snapshot(): ThreadSnapshot | undefined;
  /** The processor time that they have had. */
  ranMs(): number;
  /** Whether it is time to hold a snapshot against the table of sockets. */
  isAuditDue(): boolean;
  /** Takes the table's word on a program that looked done. */
  audit(hasReadAll: boolean, inode: string): void;
}

/** So many of the first answers are audited, and then one in so many. */
const AUDITS = { first: 8, every: 200 };

function ownsSocket(pid: number, inode: string): boolean {
  const target = (fd: string): string | undefined => attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`));
  return attempt(() => readdirSync(`/proc/${pid}/fd`))?.some((fd) => target(fd) === `socket:[${inode}]`) ?? false;
}

/** A process or a thread may end at any moment. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export function watchThreads(processes: () => number[]): Threads {
  let pids = processes();
  let answers = 0;
  const filesOf = (name: string): string[] =>
    pids.flatMap((pid) =>
      (attempt(() => readdirSync(`/proc/${pid}/task`)) ?? []).map(
        (thread) => attempt(() => readFileSync(`/proc/${pid}/task/${thread}/${name}`, 'latin1')) ?? '',
      ),
    );
  return {
    snapshot() {
      const statuses = filesOf('status');
      if (statuses.length === 0) return undefined;
      const turnsIn = (status: string): number => Number(/\nvoluntary_ctxt_switches:\t(\d+)/.exec(status)?.[1] ?? 0);
      return {
        asleep: statuses.every((status) => /\nState:\t[SZ]/.test(status)),
        turns: statuses.reduce((sum, status) => sum + turnsIn(status), 0),
      };
    },
    ranMs: () => filesOf('schedstat').reduce((sum, text) => sum + (Number.parseInt(text, 10) || 0) / 1e6, 0),
    isAuditDue: () => answers++ < AUDITS.first || answers % AUDITS.every === 0,
    audit(hasReadAll, inode) {
      const isSeen = (): boolean => pids.some((pid) => ownsSocket(pid, inode));
      if (!hasReadAll || !isSeen()) pids = [];
    },
  };
}
