import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { distFile } from '../../model/package.ts';
import { type BridgeCommand, firstLineFor, type Loading, type WorkerProcess } from '../../model/results/target.ts';
import { redactor } from './redactor.ts';

/** Where memory may not become executable, the user must start Node so, and every Node that we start needs the same. */
const isJitless = [...process.execArgv, process.env.NODE_OPTIONS].some((flags) => flags?.includes('--jitless'));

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

export function nodeCommand(nodeArgs: string[], { loader = [], env }: Launch): Required<BridgeCommand> {
  const [program = '', ...args] = [...loader, process.execPath, ...(isJitless ? ['--jitless'] : []), ...nodeArgs];
  const inherited = Object.entries(process.env).filter(([variable]) => !isWithheld(variable));
  return { program, args, env: { ...Object.fromEntries(inherited), ...env } };
}

/** The library and its setup concern the bridge alone. The worker is an ordinary Node. */
export async function spawnWorker(loading: Loading, launch: Launch = {}): Promise<WorkerProcess> {
  const { program, args, env } = nodeCommand([distFile('worker.cjs')], {});
  // In a process group of its own, so that Ctrl-C is not taken for a crash of the library.
  const child = spawn(program, args, { detached: true, env });
  const exited: WorkerProcess['exited'] = new Promise((resolve) => {
    child.on('exit', (code, signal) => resolve({ code, signal }));
  });
  await once(child, 'spawn');
  const { stdin, stdout, stderr, pid } = child;
  // A write to a worker that has just died is no news: `exited` tells of it.
  stdin.on('error', () => {});
  stdin.write(firstLineFor(nodeCommand([distFile('bridge.cjs'), JSON.stringify(loading)], launch)));
  return { stdin, stdout, stderr, redact: redactor().text, exited, pid, kill: () => void child.kill('SIGKILL') };
}
