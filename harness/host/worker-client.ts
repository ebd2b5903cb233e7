import { hash } from 'node:crypto';
import { createInterface } from 'node:readline';
import type { Case } from '../../model/case.ts';
import { UserError } from '../../model/errors.ts';
import type { Identity } from '../../model/results.ts';
import type { Target } from '../../model/target.ts';
import type { Death, Trace } from '../../model/trace.ts';
import type { WorkerMessage } from '../protocol.ts';
import { watch } from '../watchdog.ts';

/** How long a case may show no life. We wait less for a known hang, and once a library has hung twice. */
export const PATIENCE_MS = { first: 5000, later: 1000 };
/** Starting means reading Node and a dozen libraries from a disk that may be cold. */
const START_PATIENCE_MS = 20_000;

export type CaseRun =
  /** Equal traces have equal keys. */
  | { is: 'trace'; trace: Trace; key: string }
  | { is: 'error'; reason: string }
  /** The worker was gone before it got to this case. */
  | { is: 'unrun' };

export interface WorkerClient {
  identity: Identity;
  /** Queues a case. Cases run, and settle, in order. */
  run(testCase: Case): Promise<CaseRun>;
  isAlive(): boolean;
  /** Lets an idle worker shut the library down. Gives the death, if that killed it. */
  finish(): Promise<Death | undefined>;
  /** Ends the worker at once. Its queued cases are `unrun`. */
  kill(): Promise<void>;
}

export function deadRun(death: Death, transfers: Trace['transfers'] = []): CaseRun {
  const trace = { transfers, death };
  return { is: 'trace', trace, key: JSON.stringify(trace) };
}

function parseMessage(line: string): WorkerMessage | undefined {
  try {
    return JSON.parse(line) as WorkerMessage;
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
  let greet: (message: WorkerMessage) => void;
  const greeting = new Promise<WorkerMessage>((resolve) => (greet = resolve));

  const patience = (): number => (state === 'starting' ? START_PATIENCE_MS : patienceMs(queue[0]?.testCase));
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
  const lines = createInterface({ input: worker.stdout });
  lines.on('line', (line) => {
    // A worker that is killed while it writes leaves half a line.
    const message = state === 'dismissed' ? undefined : parseMessage(line);
    if (!message) return;
    watchdog.feed();
    if (message.is === 'ready' || message.is === 'unloadable') greet(message);
    if (message.is === 'done') done = true;
    if (message.is !== 'trace' && message.is !== 'error') return;
    queue
      .shift()
      ?.settle(
        message.is === 'error' ? message : { is: 'trace', trace: message.trace, key: hash('sha1', line, 'base64') },
      );
    if (message.is === 'error' || message.trace.death) dismiss();
  });

  const drained = new Promise((resolve) => {
    lines.once('close', resolve);
    worker.stdout.once('close', resolve);
  });
  const gone = Promise.all([worker.exited, drained]).then(([{ code, signal: cause }]): Death | undefined => {
    alive = false;
    watchdog.stop();
    signal?.removeEventListener('abort', dismiss);
    let death: Death | undefined;
    if (state !== 'dismissed' && !(done && code === 0)) {
      const lastWords = stderr.trim().split('\n').at(-1);
      const how = cause ? `the process died of ${cause}` : `the process exited with status ${code}`;
      death = hung
        ? { kind: 'hang', detail: 'it made no progress, with nothing left to wait for' }
        : { kind: 'crash', detail: lastWords ? `${how}, after printing ${JSON.stringify(lastWords)}` : how };
      // These come from outside, such as an administrator or the out-of-memory killer, and prove nothing.
      const outside = !hung && ['SIGKILL', 'SIGTERM', 'SIGINT', 'SIGHUP'].includes(cause ?? '');
      queue.shift()?.settle(outside ? { is: 'error', reason: `the worker was ended by ${cause}` } : deadRun(death));
      if (outside && state === 'finishing') death = undefined;
    }
    for (const { settle } of queue.splice(0)) settle({ is: 'unrun' });
    greet({ is: 'unloadable', problem: `while it was being loaded, ${death?.detail ?? 'the run was interrupted'}` });
    return death;
  });

  const first = await greeting;
  if (first.is !== 'ready') {
    dismiss();
    await gone;
    const { problem, remedy } = first as Extract<WorkerMessage, { is: 'unloadable' }>;
    const usual = 'Name a working libcurl shared library. If one of its dependencies is missing, add --library-path.';
    throw new UserError(`Cannot test ${target.name}: ${problem}.`, remedy ?? usual);
  }
  if (alive) state = 'serving';

  return {
    identity: first.identity,
    isAlive: () => alive,
    run(testCase) {
      if (!alive) return Promise.resolve({ is: 'unrun' });
      if (queue.length === 0) watchdog.feed();
      // Cases that are queued in one go travel in one write.
      worker.stdin.cork();
      worker.stdin.write(`${JSON.stringify(testCase)}\n`);
      process.nextTick(() => worker.stdin.uncork());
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
