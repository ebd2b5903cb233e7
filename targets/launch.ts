import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { availableParallelism } from 'node:os';
import { getDefaultHighWaterMark, setDefaultHighWaterMark } from 'node:stream';
import { distFile } from '../model/package.ts';
import { firstLineFor, type Loading, type WorkerProcess } from '../model/target.ts';
import { redactor } from './redactor.ts';

/** The usual young generation would take 24 MB more. */
export const NODE_FLAGS = ['--max-semi-space-size=4'];

/** These change what libcurl, its TLS library or Node does. All others pass: wrapper libraries are set up by them. */
export function isWithheld(variable: string): boolean {
  return (
    /^[a-z]+_proxy$/i.test(variable) ||
    /^(CURL_|SSL_|OPENSSL_|GNUTLS_)|^(SSLKEYLOGFILE|NODE_OPTIONS|NODE_EXTRA_CA_CERTS|LD_PRELOAD)$/.test(variable)
  );
}

export interface Launch {
  /** A dynamic loader and its arguments, for a library that needs another glibc than the host's. */
  loader?: string[];
  env?: NodeJS.ProcessEnv;
}

export function nodeCommand(
  nodeArgs: string[],
  { loader = [], env }: Launch,
): { program: string; args: string[]; env: NodeJS.ProcessEnv } {
  const [program = '', ...args] = [...loader, process.execPath, ...NODE_FLAGS, ...nodeArgs];
  const inherited = Object.entries(process.env).filter(([variable]) => !isWithheld(variable));
  return { program, args, env: { ...Object.fromEntries(inherited), ...env } };
}

/** A stream that is made meanwhile stops reading as soon as it is paused, so that its data no longer wakes us. */
function withoutReadingAhead<T>(make: () => T): T {
  const usual = getDefaultHighWaterMark(false);
  setDefaultHighWaterMark(false, 1);
  try {
    return make();
  } finally {
    setDefaultHighWaterMark(false, usual);
  }
}

interface Started {
  child: ChildProcessWithoutNullStreams;
  exited: WorkerProcess['exited'];
}

async function start(launch: Launch): Promise<Started> {
  const { program, args, env } = nodeCommand([distFile('worker.cjs')], launch);
  // In a process group of its own, so that Ctrl-C is not taken for a crash of the library.
  const child = withoutReadingAhead(() => spawn(program, args, { detached: true, env }));
  const exited: WorkerProcess['exited'] = new Promise((resolve) => {
    child.on('exit', (code, signal) => resolve({ code, signal }));
  });
  await once(child, 'spawn');
  // A write to a worker that has just died is no news: `exited` tells of it.
  child.stdin.on('error', () => {});
  return { child, exited };
}

/** A worker that has not yet been told its library. It is ended if it is not wanted so soon. */
let spare: Started | undefined;
const SPARE_KEPT_MS = 2000;

/** Whether the process and its pipes keep ours alive. */
function hold({ child }: Started, how: 'ref' | 'unref'): void {
  for (const each of [child, child.stdin, child.stdout, child.stderr]) (each as unknown as Socket)[how]();
}

/** For a command that is about to need a worker: that starts on another core while the command loads its own code. */
export async function startSpareWorker(): Promise<void> {
  // What keeps it from starting is reported when a worker is really needed.
  spare = availableParallelism() > 1 ? await start({}).catch(() => undefined) : undefined;
  if (!spare) return;
  hold(spare, 'unref');
  setTimeout(() => takeSpare()?.child.kill('SIGKILL'), SPARE_KEPT_MS).unref();
}

function takeSpare(): Started | undefined {
  const taken = spare;
  spare = undefined;
  if (!taken || taken.child.exitCode !== null || taken.child.signalCode !== null) return undefined;
  hold(taken, 'ref');
  return taken;
}

export async function spawnWorker(loading: Loading, launch: Launch = {}): Promise<WorkerProcess> {
  const isPlain = !launch.loader && Object.keys(launch.env ?? {}).length === 0;
  const { child, exited } = (isPlain && takeSpare()) || (await start(launch));
  const { stdin, stdout, stderr, pid } = child;
  stdin.write(firstLineFor(loading));
  return { stdin, stdout, stderr: redactor().stream(stderr), exited, pid, kill: () => void child.kill('SIGKILL') };
}
