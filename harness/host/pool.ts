import type { Case } from '../../model/case.ts';
import { isProgramTarget, type ProgramTarget } from '../../model/program.ts';
import type { Identity } from '../../model/results.ts';
import type { Target } from '../../model/target.ts';
import { identifyProgram, programRunner } from '../outside/runner.ts';
import { type CaseRun, connectWorker, type Demise, deadRun, PATIENCE_MS, type WorkerClient } from './worker-client.ts';

/** We give up on a library at this much trouble in a row, or in all. A hang costs the most time. */
const TROUBLE = { hang: 4, other: 1, inARow: 60, inAll: 1200 };
/** Cases sent ahead, so that a worker never waits for us. */
const WINDOW = 256;
/** A second worker on the same library repays its start only with this many cases left. */
const WORTH_SHARING = 400;

export type Finished = Exclude<CaseRun, { is: 'unrun' }>;

/** The work on one library. */
export interface Assignment {
  target: Target;
  /** Called once, when the library has been loaded. Gives the cases to run on it. */
  plan(identity: Identity): Case[];
  isExpectedToHang?(testCase: Case): boolean;
  onRun(testCase: Case, run: Finished): void;
  /** Every planned case has had its run. */
  onDone(): void;
}

interface Progress {
  assignment: Assignment;
  /** The cases that no worker has, last first. */
  waiting?: Case[];
  workers: number;
  hangs: number;
  inARow: number;
  inAll: number;
}

const hasGivenUp = ({ inARow, inAll }: Progress): boolean => inARow >= TROUBLE.inARow || inAll >= TROUBLE.inAll;

function countTrouble(progress: Progress, run: Finished): void {
  const kind = run.is === 'error' ? 'error' : run.trace.death?.kind;
  const trouble = kind === 'hang' ? TROUBLE.hang : kind ? TROUBLE.other : 0;
  if (kind === 'hang') progress.hangs++;
  progress.inARow = trouble ? progress.inARow + trouble : 0;
  progress.inAll += trouble;
}

/** A death at shutdown is put down to the last case: run alone, that case is again the last. */
function withShutdownDeath(run: Finished, demise: Demise | undefined): Finished {
  if (!demise || run.is !== 'trace') return run;
  const detail = `in curl_global_cleanup or at exit, after this case: ${demise.death.detail}`;
  return deadRun({ ...demise, death: { ...demise.death, detail } }, run.trace) as Finished;
}

/** Feeds one worker until it dies or no case is waiting. */
async function feed(worker: WorkerClient, progress: Progress, waiting: Case[]): Promise<void> {
  const sent: { testCase: Case; run: Promise<CaseRun> }[] = [];
  const unrun: Case[] = [];
  function refill(): void {
    // Towards the end a worker takes fewer, so that the workers of one library finish together.
    const portion = Math.min(WINDOW / 2, 2 + (waiting.length >> 3));
    if (sent.length > portion || !worker.isAlive()) return;
    for (const testCase of waiting.splice(-portion).reverse()) sent.push({ testCase, run: worker.run(testCase) });
  }
  refill();
  for (let next = sent.shift(); next; next = sent.shift()) {
    let run = await next.run;
    if (run.is === 'unrun') {
      unrun.push(next.testCase);
      continue;
    }
    // Asking costs as much as judging a case, and matters only while there is trouble.
    const isCalm = progress.inARow === 0 && run.is === 'trace' && !run.trace.death;
    if (!isCalm && !progress.assignment.isExpectedToHang?.(next.testCase)) countTrouble(progress, run);
    refill();
    if (sent.length === 0) run = withShutdownDeath(run, await worker.finish());
    progress.assignment.onRun(next.testCase, run);
  }
  waiting.push(...unrun.reverse());
}

/** A program is never shared between jobs: it may not expect a second copy of itself. */
async function workProgram(assignment: Assignment, target: ProgramTarget, signal: AbortSignal): Promise<void> {
  const runner = programRunner(target, signal);
  try {
    await runner.runAll(assignment.plan(await runner.identify()), (testCase, run, atExit) =>
      assignment.onRun(testCase, withShutdownDeath(run, atExit)),
    );
    if (signal.aborted) return;
  } finally {
    await runner.close();
  }
  assignment.onDone();
}

async function work(progress: Progress, signal: AbortSignal): Promise<void> {
  const { assignment } = progress;
  if (isProgramTarget(assignment.target)) return workProgram(assignment, assignment.target, signal);
  const patience = (testCase?: Case): number =>
    progress.hangs >= 2 || (testCase && assignment.isExpectedToHang?.(testCase))
      ? PATIENCE_MS.later
      : PATIENCE_MS.first;
  progress.workers++;
  do {
    const worker = await connectWorker(assignment.target, patience, signal);
    try {
      progress.waiting ??= assignment.plan(worker.identity).toReversed();
      await feed(worker, progress, progress.waiting);
    } finally {
      await worker.kill();
    }
  } while (progress.waiting.length > 0 && !hasGivenUp(progress) && !signal.aborted);

  if (--progress.workers > 0 || signal.aborted) return;
  const reason = 'not run: the worker died in so many cases that we gave up on this library';
  for (const testCase of progress.waiting.splice(0).reverse()) assignment.onRun(testCase, { is: 'error', reason });
  assignment.onDone();
}

/**
 * Runs the assignments in order on up to `jobs` workers. A worker holds one library; with no library left to
 * start, a free job joins the one that has the most to do. `caseCount` is the most cases that any will plan.
 */
export async function runPool(
  assignments: Assignment[],
  caseCount: number,
  jobs: number,
  signal?: AbortSignal,
): Promise<void> {
  const all = assignments.map((assignment): Progress => ({ assignment, workers: 0, hangs: 0, inARow: 0, inAll: 0 }));
  const failure = new AbortController();
  const stop = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  const backlog = ({ waiting, workers }: Progress): number => (waiting?.length ?? caseCount) / (workers || 1);
  let started = 0;

  function take(): Progress | undefined {
    if (started < all.length) return all[started++];
    const open = all.filter((each) => each.workers > 0 && each.inAll === 0 && backlog(each) >= WORTH_SHARING);
    return open.sort((a, b) => backlog(b) - backlog(a))[0];
  }
  async function job(): Promise<void> {
    try {
      for (let progress = take(); progress && !stop.aborted; progress = take()) await work(progress, stop);
    } catch (error) {
      if (!stop.aborted) failure.abort(error);
    }
  }
  await Promise.all(Array.from({ length: jobs }, job));
  failure.signal.throwIfAborted();
}

/** Loads a library only to learn what it is. */
export async function identify(target: Target, signal?: AbortSignal): Promise<Identity> {
  if (isProgramTarget(target)) return identifyProgram(target, signal);
  const worker = await connectWorker(target, () => PATIENCE_MS.first, signal);
  await worker.kill();
  return worker.identity;
}
