// The host's end of a worker.
import { UserError } from '../../model/errors.ts';
import type { Target } from '../../model/results/target.ts';
import { type CaseRun, type Demise, type Runner, runOf } from '../case-run.ts';
import type { FfiGreeting, Order, WorkerMessage } from '../protocol.ts';
import { splitLines } from '../split-lines.ts';
import { loadRemedy, startRemedy } from './load-remedy.ts';

const STDERR_KEPT = 2000;

/** These are the places where a message can quote the bridge's stderr. */
function redacted(message: WorkerMessage, redact: (text: string) => string): WorkerMessage {
  const { death, stderr } = (message.is === 'trace' ? message.trace : message.is === 'done' && message.demise) || {};
  const demise = death && { death: { ...death, detail: redact(death.detail) }, stderr: stderr && redact(stderr) };
  if (message.is === 'unloadable') return { ...message, problem: redact(message.problem) };
  if (message.is === 'error') return { ...message, reason: redact(message.reason) };
  if (message.is === 'trace' && demise) return runOf({ ...message.trace, ...demise });
  return message.is === 'done' ? { ...message, demise } : message;
}

/** Starts a worker and waits until its bridge has loaded the library. */
export async function connectWorker(target: Target, signal?: AbortSignal): Promise<Runner> {
  const worker = await target.start();
  const { redact = (text: string): string => text } = worker;
  /** For the greeting and each order since: what takes its answer. That is `unrun` once the worker has gone. */
  const waiting: ((message: WorkerMessage | CaseRun) => void)[] = [];
  let isAlive = true;
  let stderr = '';

  function dismiss(): void {
    isAlive = false;
    worker.kill();
  }
  const answer = (): Promise<WorkerMessage | CaseRun> => new Promise((settle) => waiting.push(settle));
  function ask(order: Order): Promise<WorkerMessage | CaseRun> {
    if (!isAlive) return Promise.resolve({ is: 'unrun' });
    worker.stdin.write(`${JSON.stringify(order)}\n`);
    return answer();
  }

  const greeted = answer();
  signal?.addEventListener('abort', dismiss);
  if (signal?.aborted) dismiss();
  worker.stdin.on('error', () => {});
  worker.stderr.on('data', (data: Buffer) => (stderr = (stderr + data.toString()).slice(0, STDERR_KEPT)));
  worker.stdout.on(
    'data',
    splitLines((line) => isAlive && waiting.shift()?.(redacted(JSON.parse(line.toString()) as WorkerMessage, redact))),
  );
  const drained = [worker.stdout, worker.stderr].map(
    (pipe) => new Promise((resolve) => pipe.once('close', resolve).once('end', resolve)),
  );
  const gone = Promise.all([worker.exited, ...drained]).then(([{ code, signal: cause }]) => {
    signal?.removeEventListener('abort', dismiss);
    // It runs no code of the library's, so its end says nothing of that.
    const how = cause ? `was ended by ${cause}` : `exited with status ${code}`;
    const said = stderr.split('\n').find((line) => /error/i.test(line));
    if (isAlive)
      waiting.shift()?.({ is: 'error', reason: `the worker ${how}${said ? `: ${redact(said.trim())}` : ''}` });
    isAlive = false;
    for (const settle of waiting.splice(0)) settle({ is: 'unrun' });
  });

  const first = (await greeted) as FfiGreeting | CaseRun;
  if (first.is !== 'ready') {
    dismiss();
    await gone;
    if (first.is === 'unloadable') {
      throw new UserError(`Cannot test ${target.name}: ${first.problem}.`, first.remedy ?? loadRemedy(first.problem));
    }
    const reason = first.is === 'error' ? first.reason : 'the run was interrupted';
    throw new UserError(`Cannot test ${target.name}: ${reason}.`, startRemedy(stderr));
  }

  return {
    identity: first.identity,
    isAlive: () => isAlive,
    run: (testCase, isExpectedToHang) => ask({ is: 'case', testCase, isExpectedToHang }) as Promise<CaseRun>,
    finish: async () => ((await ask({ is: 'finish' })) as { demise?: Demise }).demise,
    async kill() {
      dismiss();
      await gone;
    },
  };
}
