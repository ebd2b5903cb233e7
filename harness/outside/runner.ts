// Runs cases on a client program one at a time, starts it again when it dies, and bounds what its mistakes cost.

import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import type { Case } from '../../model/case.ts';
import type { ProgramTarget } from '../../model/program.ts';
import type { Identity } from '../../model/results.ts';
import { type Server, startServer } from '../../servers/server.ts';
import type { SanitizerReport } from '../sanitizer-report.ts';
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

export interface ProgramRunner {
  identify(): Promise<Identity>;
  /** Rejects with a UserError if the program does not speak the protocol. */
  run(testCase: Case): Promise<Played['run']>;
  /** Throws if it had cases and never connected. */
  checkConnected(): void;
  /** Lets the program exit. Gives what a sanitizer reports at that point, such as leaks. */
  finish(): Promise<SanitizerReport | undefined>;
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

function identityOf({ name: path, command }: ProgramTarget, greeting: Greeting): Identity {
  const { version, name, tls, hasWebSocket, declaration } = greeting;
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

export function programRunner(target: ProgramTarget, signal?: AbortSignal): ProgramRunner {
  const servers = new Map<boolean, Server>();
  let program: Program | undefined;
  let [requests, misses, hangs, lostMs] = [0, 0, 0, 0];
  let hasConnected = false;
  let lastTrouble = '';

  async function running(): Promise<Program> {
    if (!program || program.ending()) program = await startProgram(target, signal);
    return program;
  }

  async function play(testCase: Case): Promise<Played> {
    const current = await running();
    const tls = testCase.client.tls ?? false;
    const server = servers.get(tls) ?? (await startServer({ tls }));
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

  return {
    identify: async () => identityOf(target, (await running()).greeting),
    async run(testCase) {
      if (lostMs > MOST_LOST_MS) {
        return { is: 'error', reason: 'not run: the program crashed or hung in so many cases that we gave up on it' };
      }
      const start = performance.now();
      const wasDead = program?.ending() !== undefined;
      let played = await play(testCase);
      // It left in good order after its last case, and never saw this one.
      if (!played.hasConnected && hasConnected && program?.ending()?.isOrderly) played = await play(testCase);
      const { run } = played;
      const trouble = run.is === 'error' ? run.reason : run.trace.death?.detail;
      if (trouble || wasDead) lostMs += performance.now() - start;
      [hasConnected, lastTrouble] = [hasConnected || played.hasConnected, trouble ?? ''];
      if (requests >= CHANCES_TO_CONNECT && !signal?.aborted) checkConnected();
      return run;
    },
    checkConnected,
    async finish() {
      const told = program?.sanitizer.hasBegun();
      await program?.finish();
      return told ? undefined : program?.sanitizer.report();
    },
    async close() {
      await (signal?.aborted ? program?.kill() : program?.finish());
      for (const server of servers.values()) server.close();
    },
  };
}
