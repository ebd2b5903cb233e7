import { hash } from 'node:crypto';
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Case } from '../../model/case.ts';
import { UserError } from '../../model/errors.ts';
import type { Identity } from '../../model/results.ts';
import type { Target } from '../../model/target.ts';
import type { Death, Trace } from '../../model/trace.ts';
import type { CaseMessage, WorkerMessage } from '../protocol.ts';
import { reportFinder, type SanitizerReport } from '../sanitizer-report.ts';
import { splitLines } from '../split-lines.ts';
import { watch } from '../watchdog.ts';
import { loadRemedy } from './load-remedy.ts';

/** How long a case may show no life. We wait less for a known hang, and once a library has hung twice. */
export const PATIENCE_MS = { first: 5000, later: 1000 };
/** Starting means reading Node and a dozen libraries from a disk that may be cold. */
const START_PATIENCE_MS = 20_000;
const LAST_WORDS_MS = 1000;
/**
 * A worker with so many cases before it is not heard for a while. Its traces then come in batches: for a single one,
 * waking up and getting the judge back into the processor's caches costs more than judging.
 */
const BATCH = { queued: 64, ms: 40 };
const COMMA = 0x2c;

export type CaseRun =
  /** Equal traces have equal keys. */
  | { is: 'trace'; trace: Trace; key: string; ms?: number }
  | { is: 'error'; reason: string }
  /** The worker was gone before it got to this case. */
  | { is: 'unrun' };

export interface WorkerClient {
  identity: Identity;
  /** Queues a case. Cases run, and settle, in order. */
  run(testCase: Case): Promise<CaseRun>;
  isAlive(): boolean;
  /** Lets an idle worker shut the library down. Gives the death, if that killed it. */
  finish(): Promise<Demise | undefined>;
  /** Ends the worker at once. Its queued cases are `unrun`. */
  kill(): Promise<void>;
}

/** A death, with the report of a sanitizer that caused it. */
export type Demise = Required<Pick<Trace, 'death'>> & Pick<Trace, 'stderr'>;

export function demiseBy({ summary, text }: SanitizerReport): Demise {
  return { death: { kind: 'crash', detail: summary }, stderr: text };
}

export function deadRun(demise: Demise, before: Trace = { transfers: [] }): CaseRun {
  const trace = { ...before, ...demise };
  return { is: 'trace', trace, key: JSON.stringify(trace) };
}

/** It leaves out the first field, which is the time. */
const keyOf = (line: Buffer): string => hash('sha1', line.subarray(line.indexOf(COMMA)), 'base64');

function parseMessage(line: Buffer): WorkerMessage | undefined {
  try {
    return JSON.parse(line.toString()) as WorkerMessage;
  } catch {
    return undefined;
  }
}

/** Starts a worker and waits until it has loaded the library. `patienceMs` is how long a case may show no life. */
export async function connectWorker(
  target: Target,
  patienceMs: (testCase?: Case) => number,
  signal?: AbortSignal,
): Promise<WorkerClient> {
  const worker = await target.start();
  const queue: { testCase: Case; settle(run: CaseRun): void }[] = [];
  let state: 'starting' | 'serving' | 'finishing' | 'dismissed' = 'starting';
  let [alive, hung, done] = [true, false, false];
  let stderr = '';
  let lastScript: Case['script'] | undefined;
  const sanitizer = reportFinder();
  let greet: (message: WorkerMessage) => void;
  const greeting = new Promise<WorkerMessage>((resolve) => (greet = resolve));

  const patience = (): number =>
    state === 'starting' || sanitizer.hasBegun() ? START_PATIENCE_MS : patienceMs(queue[0]?.testCase);
  const watchdog = watch(worker.pid, patience, () => {
    if (state === 'serving' && queue.length === 0) return watchdog.feed();
    hung = true;
    worker.kill();
  });
  function dismiss(): void {
    [state, alive] = ['dismissed', false];
    worker.kill();
  }
  signal?.addEventListener('abort', dismiss);
  if (signal?.aborted) dismiss();

  worker.stdin.on('error', () => {});
  worker.stderr.on('data', (data: Buffer) => (stderr = (stderr + data.subarray(-400).toString()).slice(-400)));
  worker.stderr.on('data', sanitizer.add);
  function hear(line: Buffer): void {
    const message = state === 'dismissed' ? undefined : parseMessage(line);
    if (!message) return;
    watchdog.feed();
    if (message.is === 'ready' || message.is === 'unloadable') greet(message);
    if (message.is === 'done') done = true;
    if (message.is !== 'trace' && message.is !== 'error') return;
    queue.shift()?.settle(message.is === 'error' ? message : Object.assign(message, { key: keyOf(line) }));
    if (message.is === 'error' || message.trace.death) dismiss();
  }
  worker.stdout.on('data', splitLines(hear));
  let isNapDue = false;
  worker.stdout.on('data', async () => {
    if (isNapDue || queue.length < BATCH.queued) return;
    isNapDue = true;
    // All that is waiting is read first, so that the worker has room to write.
    await setImmediate();
    worker.stdout.pause();
    await setTimeout(BATCH.ms);
    isNapDue = false;
    worker.stdout.resume();
  });

  const drained = new Promise((resolve) => worker.stdout.once('close', resolve).once('end', resolve));
  // A process that the library has started could hold stderr open.
  const lastWords = Promise.race([
    new Promise((resolve) => worker.stderr.once('close', resolve).once('end', resolve)),
    worker.exited.then(() => setTimeout(LAST_WORDS_MS, undefined, { ref: false })),
  ]);
  const gone = Promise.all([worker.exited, drained, lastWords]).then(
    ([{ code, signal: cause }]): Demise | undefined => {
      alive = false;
      watchdog.stop();
      signal?.removeEventListener('abort', dismiss);
      let demise: Demise | undefined;
      if (state !== 'dismissed' && !(done && code === 0)) {
        const lastLine = stderr.trim().split('\n').at(-1);
        const how = cause ? `the process died of ${cause}` : `the process exited with status ${code}`;
        const death: Death = hung
          ? { kind: 'hang', detail: 'it made no progress, with nothing left to wait for' }
          : { kind: 'crash', detail: lastLine ? `${how}, after printing ${JSON.stringify(lastLine)}` : how };
        const report = sanitizer.report();
        demise = report ? demiseBy(report) : { death };
        // These come from outside, such as an administrator or the out-of-memory killer, and prove nothing.
        const outside = !hung && ['SIGKILL', 'SIGTERM', 'SIGINT', 'SIGHUP'].includes(cause ?? '');
        queue.shift()?.settle(outside ? { is: 'error', reason: `the worker was ended by ${cause}` } : deadRun(demise));
        if (outside && state === 'finishing') demise = undefined;
      }
      for (const { settle } of queue.splice(0)) settle({ is: 'unrun' });
      greet({
        is: 'unloadable',
        problem: `while it was being loaded, ${demise?.death.detail ?? 'the run was interrupted'}`,
      });
      return demise;
    },
  );

  const first = await greeting;
  if (first.is !== 'ready') {
    dismiss();
    await gone;
    const { problem, remedy } = first as Extract<WorkerMessage, { is: 'unloadable' }>;
    throw new UserError(`Cannot test ${target.name}: ${problem}.`, remedy ?? loadRemedy(problem));
  }
  if (alive) state = 'serving';

  return {
    identity: first.identity,
    isAlive: () => alive,
    run(testCase) {
      if (!alive) return Promise.resolve({ is: 'unrun' });
      if (queue.length === 0) watchdog.feed();
      // Cases that are queued in one go travel in one write.
      if (!worker.stdin.writableCorked) {
        worker.stdin.cork();
        process.nextTick(() => worker.stdin.uncork());
      }
      const message: CaseMessage = testCase.script === lastScript ? { ...testCase, script: undefined } : testCase;
      lastScript = testCase.script;
      worker.stdin.write(`${JSON.stringify(message)}\n`);
      return new Promise((settle) => queue.push({ testCase, settle }));
    },
    async finish() {
      if (!alive) return void (await gone);
      state = 'finishing';
      watchdog.feed();
      worker.stdin.end();
      return gone;
    },
    async kill() {
      dismiss();
      await gone;
    },
  };
}
