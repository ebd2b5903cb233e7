// Opens a target: a library through a worker, or a program, which may turn out to be a bridge.
import { readFileSync } from 'node:fs';
import { isProgramTarget, type ProgramTarget } from '../../model/program/program.ts';
import type { Identity } from '../../model/results/results.ts';
import type { Target } from '../../model/results/target.ts';
import { startServer } from '../../servers/server.ts';
import { type Bridge, superviseBridge } from '../bridge/process.ts';
import { bridgeRunner } from '../bridge/runner.ts';
import type { Runner } from '../case-run.ts';
import { identityOf, libraryIn } from '../outside/identity.ts';
import { type Program, startProgram } from '../outside/process.ts';
import { dismiss } from '../outside/runner.ts';
import { connectWorker } from './worker-client.ts';

/** What each program has said that it is. */
const identities = new WeakMap<Target, Identity>();
/** A bridge that was started to learn that, and waits for its cases. A debugger needs it to start only once. */
const waiting = new WeakMap<Target, Runner>();

/** The id that a process has for itself, which differs in another PID namespace. */
function ownIdOf(pid: number): number | undefined {
  try {
    return Number(/^NSpid:.*\t(\d+)$/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1] ?? pid);
  } catch {
    return undefined;
  }
}

function bridgeOf(target: ProgramTarget, program: Program): Bridge {
  const child = program.release();
  const pid = target
    .processesOf(child.pid ?? Number.NaN)
    .find((each) => ownIdOf(each) === program.greeting.bridge?.pid);
  return superviseBridge(child, pid);
}

/** Its application and its server run in this process. Gives nothing for a program that is no bridge. */
async function connectProgram(target: ProgramTarget, signal?: AbortSignal): Promise<Runner | undefined> {
  const server = await startServer();
  const start = (): Promise<Program> => startProgram(target, signal, server.fd);
  const program = await start().catch((error: unknown) => {
    server.close();
    throw error;
  });
  const identity = identityOf(target, program.greeting);
  identities.set(target, identity);
  if (!program.greeting.bridge) {
    server.close();
    return dismiss(target, program).then(() => undefined);
  }
  const again = async (): Promise<Bridge> => bridgeOf(target, await start());
  const bridge = bridgeOf(target, program);
  const runner = bridgeRunner({ bridge, identity: { ...identity, ...libraryIn(bridge.pid) }, server, again });
  identities.set(target, runner.identity);
  signal?.addEventListener('abort', runner.kill);
  // Closing the target ends a bridge that never got a case.
  bridge.gone.then(async () => {
    if (waiting.get(target) === runner && waiting.delete(target)) await runner.kill();
  });
  return runner;
}

/** Gives nothing for a program that plays the application itself. */
export async function connect(target: Target, signal?: AbortSignal): Promise<Runner | undefined> {
  if (!isProgramTarget(target)) return connectWorker(target, signal);
  const runner = waiting.get(target);
  waiting.delete(target);
  return runner ?? (identities.get(target)?.program ? undefined : connectProgram(target, signal));
}

/** Loads a library, or starts a program, only to learn what it is. */
export async function identify(target: Target, signal?: AbortSignal): Promise<Identity> {
  const runner = await connect(target, signal);
  if (runner && isProgramTarget(target)) waiting.set(target, runner);
  else await runner?.kill();
  return runner?.identity ?? (identities.get(target) as Identity);
}
