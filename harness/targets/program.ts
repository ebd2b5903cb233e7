// `client:COMMAND`: a program of the user's, with all the processes that it starts.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import type { ProgramTarget } from '../../model/program/program.ts';
import { publicTarget } from '../../model/results/command-secrets.ts';
import type { Setup, WorkerProcess } from '../../model/results/target.ts';
import { redactor } from './redactor.ts';
import { sanitizerOptions } from './sanitizers.ts';

/** Every process of one start inherits this variable, also one that leaves the session. */
const MARK = 'CURL_WS_CONFORMANCE_PROGRAM';

function orNothing<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}

function members(leader: number, mark: string | undefined): number[] {
  const pids = (orNothing(() => readdirSync('/proc')) ?? []).map(Number).filter((pid) => pid > 0);
  return pids.filter((pid) => {
    const read = (name: string): string => orNothing(() => readFileSync(`/proc/${pid}/${name}`, 'latin1')) ?? '';
    const stat = read('stat');
    const [state, , , session] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return state !== 'Z' && (Number(session) === leader || read('environ').includes(`${MARK}=${mark}\0`));
  });
}

/** Ends the group, and whatever else has the mark, once our end of its pipe closes. That happens even if we are killed. */
const GUARD = `read -r line; kill -s KILL -- "-$0"
for file in $(grep -lsF "$1" /proc/[0-9]*/environ); do file=\${file%/*}; kill -s KILL "\${file##*/}"; done`;

function guard(group: number, mark: string): () => void {
  const args = ['-c', GUARD, String(group), `${MARK}=${mark}`];
  const child = spawn('/bin/sh', args, { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  child.on('error', () => {});
  return () => void child.kill('SIGKILL');
}

export function programTarget(command: string, worthWaiting: ProgramTarget['worthWaiting']): ProgramTarget {
  const { name, secrets } = publicTarget(`client:${command}`);
  const redacting = redactor(secrets);
  const marks = new Map<number, string>();
  const kills: (() => void)[] = [];

  async function start({ env: given }: Setup = {}, listener?: number): Promise<WorkerProcess> {
    const mark = randomUUID();
    const inherited = Object.entries(process.env).filter(([variable]) => !/^[a-z]+_proxy$/i.test(variable));
    const users = { ...Object.fromEntries(inherited), ...given };
    const env = { ...users, ...sanitizerOptions(users), [MARK]: mark };
    const child = spawn('/bin/sh', ['-c', command], {
      detached: true,
      env,
      stdio: ['pipe', 'pipe', 'pipe', listener ?? 'ignore'],
    }) as ChildProcessWithoutNullStreams;
    const exited: WorkerProcess['exited'] = new Promise((resolve) => {
      child.on('exit', (code, signal) => resolve({ code, signal }));
    });
    await once(child, 'spawn');
    const { stdin, stdout, stderr, pid = Number.NaN } = child;
    const dismissGuard = guard(pid, mark);
    marks.set(pid, mark);
    stdin.on('error', () => {});

    function kill(): void {
      // Only once: later, its number may be another's.
      if (!marks.delete(pid)) return;
      orNothing(() => process.kill(-pid, 'SIGKILL'));
      // One that has left the group may start another while we look.
      const ended = new Set<number>();
      for (let count = -1, round = 0; count < ended.size && round < 20; round++) {
        count = ended.size;
        for (const each of members(pid, mark)) orNothing(() => ended.add(each) && process.kill(each, 'SIGKILL'));
      }
      dismissGuard();
    }
    kills.push(kill);
    return { stdin, stdout, stderr: redacting.stream(stderr), exited, pid, kill };
  }
  async function close(): Promise<void> {
    for (const kill of kills.splice(0)) kill();
  }
  const processesOf = (pid: number): number[] => members(pid, marks.get(pid));
  return { name, notes: [], command, redact: redacting.text, worthWaiting, processesOf, start, close };
}
