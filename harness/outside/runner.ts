// Runs cases on a client program one at a time, starts it again when it dies, and bounds what its mistakes cost.

import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import type { Case } from '../../model/case.ts';
import type { ProgramTarget } from '../../model/program.ts';
import type { Identity } from '../../model/results.ts';
import { type Server, startServer } from '../../servers/server.ts';
import { type Demise, deadRun, demiseBy } from '../host/worker-client.ts';
import type { Greeting } from './lines.ts';
import { type Program, startProgram } from './process.ts';
import { type Played, runCase } from './run-case.ts';

/** How long the server waits, by how often that has been in vain. By then the program has failed already. */
const patienceAfter = (misses: number): number => (misses < 2 ? 2000 : misses < 20 ? 200 : 30);
const hangPatienceAfter = (hangs: number): number => (hangs < 1 ? 5000 : hangs < 5 ? 1000 : hangs < 15 ? 300 : 120);
/** We give up on a program once its crashes, hangs and restarts have taken this long. */
const MOST_LOST_MS = 75_000;
/** A program that has connected in none of this many cases is no client. */
const CHANCES_TO_CONNECT = 3;
const LARGEST_HASHED = 1 << 28;
/** For its exit: valgrind or a sanitizer looks for leaks then. We wait less where the answer changes nothing. */
const EXIT_PATIENCE_MS = { full: 15_000, brief: 1000 };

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

/** Of its greeting and of the files that its command names, which is all that we can see of it. */
function checksumOf(command: string, greeting: Greeting): string {
  const sum = createHash('sha256').update(JSON.stringify([command, greeting]));
  for (const word of command.split(/[\s'"=;]+/)) {
    try {
      if (statSync(word).isFile() && statSync(word).size < LARGEST_HASHED) sum.update(readFileSync(word));
    } catch {
      // Most words of a command are no files.
    }
  }
  return sum.digest('hex');
}

function identityOf({ name: path, command, redact }: ProgramTarget, greeting: Greeting): Identity {
  const { version, tls, hasWebSocket, declaration } = greeting;
  const name = greeting.name && redact(greeting.name);
  const notes = name ? [`The program is ${name}.`] : [];
  if (!existsSync('/proc/net/tcp')) notes.push('This system does not show its sockets, so some cuts may be lost.');
  return {
    version,
    versionString: [`libcurl/${version}`, tls, name].filter(Boolean).join(' '),
    path,
    sha256: checksumOf(command, greeting),
    tls: tls ?? null,
    protocols: hasWebSocket ? ['ws', ...(tls ? ['wss'] : [])] : [],
    dependencies: [],
    system: `a client program on ${process.platform}, ${process.arch}`,
    notes,
    program: declaration,
  };
}

const afterCase = (demise: Demise): Demise => ({ ...demise, death: { ...demise.death, afterCase: true } });

const crashedUnconnected = ({ run, hasConnected }: Played): boolean =>
  !hasConnected && run.is === 'trace' && run.trace.death?.kind === 'crash';

/** Starts a program only to learn what it is. */
export async function identifyProgram(target: ProgramTarget, signal?: AbortSignal): Promise<Identity> {
  const program = await startProgram(target, signal);
  exitsWithoutCase.set(target, await program.finish(EXIT_PATIENCE_MS.full));
  return identityOf(target, program.greeting);
}

export function programRunner(target: ProgramTarget, signal?: AbortSignal): ProgramRunner {
  const servers = new Map<boolean, Server>();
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
    const tls = testCase.client.tls ?? false;
    const server = servers.get(tls) ?? (await startServer(tls));
    servers.set(tls, server);
    const briefing = target.brief(testCase, current.greeting.version, current.greeting.declaration);
    const played = await runCase(testCase, {
      program: current,
      server,
      path: `/${++requests}`,
      briefing,
      signal,
      hangPatienceMs: hangPatienceAfter(briefing.isExpectedToHang ? Math.max(1, hangs) : hangs),
      patienceMs: () => patienceAfter(misses),
      onMiss: () => misses++,
    });
    const offence = current.offence();
    if (offence) throw offence;
    if (played.run.is === 'trace' && played.run.trace.death?.kind === 'hang' && !briefing.isExpectedToHang) hangs++;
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
    if (badAccess && run.is === 'trace') run = deadRun(afterCase(demiseBy(badAccess)), run.trace) as Run;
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
      const own = await finish(withoutCase?.death.kind === 'hang' ? EXIT_PATIENCE_MS.brief : EXIT_PATIENCE_MS.full);
      if (waiting && !signal?.aborted) onRun(...waiting, own ?? (withoutCase && afterCase(withoutCase)));
    },
    async close() {
      await (signal?.aborted ? program?.kill() : finish(EXIT_PATIENCE_MS.brief));
      for (const server of servers.values()) server.close();
    },
  };
}
