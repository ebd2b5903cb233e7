import type { Case } from '../../model/case/case.ts';
import { isProgramTarget, type ProgramTarget } from '../../model/program/program.ts';
import type { Identity } from '../../model/results/results.ts';
import type { Target } from '../../model/results/target.ts';
import { type CaseRun, type Demise, type Finished, type Runner, runOf } from '../case-run.ts';
import { programRunner } from '../outside/runner.ts';
import { connect } from './connect.ts';

/** We give up on a library at this much trouble in a row, or in all. A hang costs the most time. */
const TROUBLE = { hang: 4, other: 1, inARow: 60, inAll: 1200 };
/** Cases sent ahead, so that a worker never waits for us. */
const WINDOW = 32;
/** A second worker on the same library repays its start only with this many cases left. */
const WORTH_SHARING = 400;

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
  inARow: number;
  inAll: number;
}

const hasGivenUp = ({ inARow, inAll }: Progress): boolean => inARow >= TROUBLE.inARow || inAll >= TROUBLE.inAll;

function countTrouble(progress: Progress, run: Finished): void {
  const kind = run.is === 'error' ? 'error' : run.trace.death?.kind;
  const trouble = kind === 'hang' ? TROUBLE.hang : kind ? TROUBLE.other : 0;
  progress.inARow = trouble ? progress.inARow + trouble : 0;
  progress.inAll += trouble;
}

/** A death at shutdown is put down to the last case: run alone, that case is again the last. */
function withShutdownDeath(run: Finished, demise: Demise | undefined): Finished {
  if (!demise || run.is !== 'trace') return run;
  const detail = `in curl_global_cleanup or at exit, after this case: ${demise.death.detail}`;
  return runOf({ ...run.trace, ...demise, death: { ...demise.death, detail, afterCase: true } });
}

/** Feeds one worker until it dies or no case is waiting. */
async function feed(worker: Runner, progress: Progress, waiting: Case[]): Promise<void> {
  const sent: { testCase: Case; run: Promise<CaseRun> }[] = [];
  const unrun: Case[] = [];
  const isExpectedToHang = (testCase: Case): boolean => progress.assignment.isExpectedToHang?.(testCase) ?? false;
  function refill(): void {
    // Towards the end a worker takes fewer, so that the workers of one library finish together.
    const portion = Math.min(WINDOW / 2, 2 + (waiting.length >> 3));
    if (sent.length > portion || !worker.isAlive()) return;
    for (const testCase of waiting.splice(-portion).reverse())
      sent.push({ testCase, run: worker.run(testCase, isExpectedToHang(testCase)) });
  }
  refill();
  for (let next = sent.shift(); next; next = sent.shift()) {
    let run = await next.run;
    if (run.is === 'unrun') {
      unrun.push(next.testCase);
      continue;
    }
    if (!isExpectedToHang(next.testCase)) countTrouble(progress, run);
    refill();
    if (sent.length === 0) run = withShutdownDeath(run, await worker.finish());
    progress.assignment.onRun(next.testCase, run);
    if (hasGivenUp(progress)) await worker.kill();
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
  progress.workers++;
  do {
    const worker = await connect(assignment.target, signal);
    if (!worker) return workProgram(assignment, assignment.target as ProgramTarget, signal);
    try {
      progress.waiting ??= assignment.plan(worker.identity).toReversed();
      await feed(worker, progress, progress.waiting);
    } finally {
      await worker.kill();
    }
  } while (progress.waiting.length > 0 && !hasGivenUp(progress) && !signal.aborted);

  if (--progress.workers > 0 || signal.aborted) return;
  const reason = 'not run: it crashed or hung in so many cases that we gave up on this library';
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
  const all = assignments.map((assignment): Progress => ({ assignment, workers: 0, inARow: 0, inAll: 0 }));
  const failure = new AbortController();
  const stop = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  const backlog = ({ waiting, workers }: Progress): number => (waiting?.length ?? caseCount) / (workers || 1);
  let started = 0;

  function take(): Progress | undefined {
    if (started < all.length) return all[started++];
    const open = all.filter(
      (each) =>
        !isProgramTarget(each.assignment.target) &&
        each.workers > 0 &&
        each.inAll === 0 &&
        backlog(each) >= WORTH_SHARING,
    );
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
