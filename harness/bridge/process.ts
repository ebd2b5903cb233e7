// One start of a bridge: its connection, and how it ends.
import { setTimeout } from 'node:timers/promises';
import type { WorkerProcess } from '../../model/results/target.ts';
import type { Death } from '../../model/trace/trace.ts';
import { type Demise, demiseBy } from '../case-run.ts';
import { reportFinder } from '../sanitizer-report.ts';
import { splitLines } from '../split-lines.ts';
import { valgrindReports } from '../valgrind-report.ts';
import { type Watchdog, watch } from '../watchdog.ts';
import { type Batch, type Connection, connect } from './connection.ts';

/** Starting means reading a dozen libraries from a disk that may be cold, and a sanitizer's report needs their symbols. */
const SLOW_WORK_MS = 20_000;
/** A process that the library has started could hold the pipes open. */
const LAST_WORDS_MS = 1000;
const STDERR_KEPT = 4000;
/** These come from outside, such as an administrator or the out-of-memory killer, and prove nothing. */
const OUTSIDE_SIGNALS = ['SIGKILL', 'SIGTERM', 'SIGINT', 'SIGHUP'];

/** What the calls of a bridge throw once the library has crashed, hung or run wild. */
export class Died extends Error {
  readonly demise: Demise;
  /** What it was asked to do, and never finished. */
  readonly batch?: Batch;

  constructor(demise: Demise, batch?: Batch) {
    super(demise.death.detail);
    this.demise = demise;
    this.batch = batch;
  }
}

export interface Bridge {
  connection: Connection;
  /** The process whose first thread calls libcurl, if /proc shows it. */
  pid?: number;
  /** From now on it has hung if it shows no life for so long. */
  expectLife(patienceMs: number): void;
  showLife(): void;
  /** While this holds, silence is not the library's doing. */
  excuseSilence(isExcused: () => boolean): void;
  /** A bad access that valgrind has reported since it was last asked. The bridge lives on after one. */
  takeBadAccess(): Demise | undefined;
  gone: Promise<unknown>;
  /** Ends its input, at which it shuts libcurl down. Gives the death, if that killed it. */
  finish(): Promise<Demise | undefined>;
  kill(): Promise<void>;
}

/** `greet` takes the bridge's first line, where that is still to come, or the cause for which it never came. */
export function superviseBridge(
  child: WorkerProcess,
  pid: number | undefined,
  greet?: (line: string | Error) => void,
): Bridge {
  const connection = connect(child.stdin);
  const sanitizer = reportFinder();
  const valgrind = valgrindReports();
  let patienceMs = SLOW_WORK_MS;
  let isSilenceExcused = (): boolean => false;
  let stderr = '';
  let hang: { batch?: Batch } | undefined;

  const patience = (): number => (sanitizer.hasBegun() ? Math.max(SLOW_WORK_MS, patienceMs) : patienceMs);
  const watchdog: Watchdog = watch(pid, patience, () => {
    if (isSilenceExcused()) return watchdog.feed();
    // A library that answers each call and gets nowhere is stuck in none of them.
    hang ??= { batch: connection.openBatches().findLast(({ since }) => performance.now() - since > patienceMs / 2) };
    child.kill();
  });

  child.stdin.on('error', () => {});
  child.stderr.on('data', (data: Buffer) => {
    stderr = (stderr + data.subarray(-STDERR_KEPT).toString()).slice(-STDERR_KEPT);
    sanitizer.add(data);
    valgrind.add(data);
  });
  child.stdout.on(
    'data',
    splitLines((line) => {
      (greet ?? connection.hear)(line.toString());
      greet = undefined;
    }),
  );
  const drained = Promise.all(
    [child.stdout, child.stderr].map((pipe) => new Promise((resolve) => pipe.once('close', resolve))),
  );

  function causeOf({ code, signal }: Awaited<WorkerProcess['exited']>): Error {
    const report = sanitizer.report() ?? (hang ? undefined : valgrind.first());
    if (report) return new Died(demiseBy(report), connection.openBatches().at(-1));
    if (hang) {
      const death: Death = { kind: 'hang', detail: 'it made no progress, with nothing left to wait for' };
      return new Died({ death }, hang.batch);
    }
    if (OUTSIDE_SIGNALS.includes(signal ?? '')) return new Error(`the bridge was ended by ${signal}`);
    const lastLine = stderr.trim().split('\n').at(-1)?.slice(-400);
    const how = signal ? `the process died of ${signal}` : `the process exited with status ${code}`;
    const detail = lastLine ? `${how}, after printing ${JSON.stringify(lastLine)}` : how;
    const printed = stderr.trim().includes('\n') ? stderr.trim() : undefined;
    return new Died({ death: { kind: 'crash', detail }, stderr: printed }, connection.openBatches().at(-1));
  }

  const gone = child.exited.then(async (exit) => {
    watchdog.stop();
    child.kill();
    await Promise.race([drained, setTimeout(LAST_WORDS_MS, undefined, { ref: false })]);
    const cause = causeOf(exit);
    connection.fail(cause);
    greet?.(cause);
    return exit.code === 0 && !sanitizer.hasBegun() ? undefined : cause;
  });

  return {
    connection,
    pid,
    expectLife(ms) {
      patienceMs = ms;
      watchdog.feed();
    },
    showLife: watchdog.feed,
    excuseSilence(isExcused) {
      isSilenceExcused = isExcused;
    },
    takeBadAccess() {
      const report = valgrind.takeBadAccess();
      return report && demiseBy(report);
    },
    gone,
    async finish() {
      child.stdin.end();
      const cause = await gone;
      return cause instanceof Died ? cause.demise : undefined;
    },
    async kill() {
      child.kill();
      await gone;
    },
  };
}
