// Runs cases on a client program one at a time, starts it again when it dies, and bounds what its mistakes cost.

import type { Case } from '../../model/case/case.ts';
import type { ProgramTarget } from '../../model/program/program.ts';
import type { Identity } from '../../model/results/results.ts';
import { type Server, startServer } from '../../servers/server.ts';
import { afterCase, type Demise, demiseBy, runOf } from '../case-run.ts';
import { identityOf } from './identity.ts';
import { type Program, startProgram } from './process.ts';
import { type Played, runCase } from './run-case.ts';

/** How long the server waits, by how often that has been in vain. By then the program has failed already. */
const patienceAfter = (misses: number): number => (misses < 2 ? 2000 : misses < 20 ? 200 : 30);
const hangPatienceAfter = (hangs: number): number => (hangs < 1 ? 5000 : hangs < 5 ? 1000 : hangs < 15 ? 300 : 120);
/** We give up on a program once its crashes, hangs and restarts have taken this long. */
const MOST_LOST_MS = 75_000;
/** A program that has connected in none of this many cases is no client. */
const CHANCES_TO_CONNECT = 3;
/** For its exit: valgrind or a sanitizer looks for leaks then. We wait less where the answer changes nothing. */
const EXIT_PATIENCE_MS = { full: 15_000, worthWaiting: 1000 };

/** What was wrong with the exit of a process that was started for its first line alone, and so had no case to fail. */
const exitsWithoutCase = new WeakMap<ProgramTarget, Demise | undefined>();

type Run = Played['run'];

export interface ProgramRunner {
  identify(): Promise<Identity>;
  /** Rejects with a UserError if the program does not speak the protocol. */
  run(testCase: Case): Promise<Run>;
  /** Runs the cases, and lets the program exit. A process that ends badly is reported with the last case that it had. */
  runAll(cases: Case[], onRun: (testCase: Case, run: Run, atExit?: Demise) => void): Promise<void>;
  close(): Promise<void>;
}

const crashedUnconnected = ({ run, hasConnected }: Played): boolean =>
  !hasConnected && run.is === 'trace' && run.trace.death?.kind === 'crash';

/** Ends a program that was started only to learn what it is. */
export async function dismiss(target: ProgramTarget, program: Program): Promise<void> {
  exitsWithoutCase.set(target, await program.finish(EXIT_PATIENCE_MS.full));
}

export function programRunner(target: ProgramTarget, signal?: AbortSignal): ProgramRunner {
  let server: Server | undefined;
  let program: Program | undefined;
  let [requests, misses, hangs, lostMs] = [0, 0, 0, 0];
  let hasConnected = false;
  let lastTrouble = '';
  /** Whether the process has ended a case, and whether a case has been charged with how it ends. */
  let [hasServed, isCharged] = [false, false];

  async function finish(patienceMs: number): Promise<Demise | undefined> {
    const demise = await program?.finish(patienceMs);
    const atExit = demise && !isCharged ? afterCase(demise) : undefined;
    [program, hasServed, isCharged] = [undefined, false, false];
    return atExit;
  }

  async function running(): Promise<Program> {
    program ??= await startProgram(target, signal);
    return program;
  }

  async function play(testCase: Case): Promise<Played> {
    const current = await running();
    server ??= await startServer();
    server.expect({ tls: testCase.client.tls });
    const waiting = target.worthWaiting(testCase, current.greeting.version, current.greeting.declaration);
    const played = await runCase(testCase, {
      program: current,
      server,
      path: `/${++requests}`,
      waiting,
      signal,
      hangPatienceMs: hangPatienceAfter(waiting.isExpectedToHang ? Math.max(1, hangs) : hangs),
      patienceMs: () => patienceAfter(misses),
      onMiss: () => misses++,
    });
    const offence = current.offence();
    if (offence) throw offence;
    if (played.run.is === 'trace' && played.run.trace.death?.kind === 'hang' && !waiting.isExpectedToHang) hangs++;
    return played;
  }

  function checkConnected(): void {
    if (!hasConnected && requests > 0) throw program?.complaint(`it never connected to a URL: ${lastTrouble}`);
  }

  /** Also gives what was wrong with the exit of a process that ended after the case before, and never saw this one. */
  async function next(testCase: Case): Promise<{ run: Run; earlierExit?: Demise }> {
    if (lostMs > MOST_LOST_MS) {
      const reason = 'not run: the program crashed or hung in so many cases that we gave up on it';
      return { run: { is: 'error', reason } };
    }
    const start = performance.now();
    let isRestarted = program?.ending() !== undefined;
    let earlierExit = isRestarted ? await finish(0) : undefined;
    let played = await play(testCase);
    if (hasServed && crashedUnconnected(played)) {
      const demise = await finish(0);
      [played, isRestarted] = [await play(testCase), true];
      // If a new process does the same, this case is the cause.
      if (!crashedUnconnected(played)) earlierExit = demise;
    }
    let { run } = played;
    const trouble = run.is === 'error' ? run.reason : run.trace.death?.detail;
    if (trouble || isRestarted) lostMs += performance.now() - start;
    [hasConnected, lastTrouble] = [hasConnected || played.hasConnected, trouble ?? ''];
    if (requests >= CHANCES_TO_CONNECT && !signal?.aborted) checkConnected();

    const badAccess = program?.valgrind.takeBadAccess();
    if (badAccess && run.is === 'trace') run = runOf({ ...run.trace, ...afterCase(demiseBy(badAccess)) });
    hasServed = true;
    isCharged ||= run.is === 'trace' && run.trace.death !== undefined;
    return { run, earlierExit };
  }

  return {
    identify: async () => identityOf(target, (await running()).greeting),
    run: async (testCase) => (await next(testCase)).run,
    async runAll(cases, onRun) {
      // A result waits until its process has gone on to another case, or has ended.
      let waiting: [Case, Run] | undefined;
      for (const testCase of cases) {
        const { run, earlierExit } = await next(testCase);
        if (waiting) onRun(...waiting, signal?.aborted ? undefined : earlierExit);
        if (signal?.aborted) return;
        waiting = [testCase, run];
      }
      checkConnected();
      const withoutCase = exitsWithoutCase.get(target);
      const own = await finish(
        withoutCase?.death.kind === 'hang' ? EXIT_PATIENCE_MS.worthWaiting : EXIT_PATIENCE_MS.full,
      );
      if (waiting && !signal?.aborted) onRun(...waiting, own ?? (withoutCase && afterCase(withoutCase)));
    },
    async close() {
      await (signal?.aborted ? program?.kill() : finish(EXIT_PATIENCE_MS.worthWaiting));
      server?.close();
    },
  };
}
