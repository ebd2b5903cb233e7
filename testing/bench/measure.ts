import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';

export interface Measurement {
  seconds: number;
  /** User and system time of the process and all its children. */
  cpuSeconds: number;
  stdout: string;
  /** Peak resident memory in MB: of the largest worker or bridge, and of the process with all of them at one time. */
  workerMb: number;
  totalMb: number;
}

function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

const peakMb = (pid: number): number => Number(/VmHWM:\s+(\d+)/.exec(readProc(`${pid}/status`))?.[1] ?? 0) / 1024;

function descendantsOf(pid: number): number[] {
  const children = readProc(`${pid}/task/${pid}/children`).split(' ').filter(Boolean).map(Number);
  return [...children, ...children.flatMap(descendantsOf)];
}

/** The time of the children that we have waited for, and of theirs. proc(5) gives it in hundredths of a second. */
function childrenSeconds(): number {
  const [user, system] = readProc('self/stat').replace(/.*\) /s, '').split(' ').slice(13);
  return (Number(user) + Number(system)) / 100;
}

/** Runs Node with these arguments, which must succeed. */
export async function measure(args: string[]): Promise<Measurement> {
  const [started, cpuBefore] = [performance.now(), childrenSeconds()];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const result = { stdout: '', workerMb: 0, totalMb: 0 };
  child.stdout.on('data', (data: Buffer) => (result.stdout += data.toString()));
  const sampler = setInterval(() => {
    const workers = descendantsOf(child.pid ?? 0).map(peakMb);
    result.workerMb = Math.max(result.workerMb, ...workers);
    result.totalMb = Math.max(
      result.totalMb,
      workers.reduce((sum, mb) => sum + mb, peakMb(child.pid ?? 0)),
    );
  }, 50);
  const [code] = await once(child, 'close');
  clearInterval(sampler);
  if (code !== 0)
    throw new Error(`node ${args.slice(0, 12).join(' ')} exited with ${code}:\n${result.stdout.slice(-2000)}`);
  return { ...result, seconds: (performance.now() - started) / 1000, cpuSeconds: childrenSeconds() - cpuBefore };
}

export const middle = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

/** The middle one, by time, of this many runs. */
export async function median(runs: number, run: () => Promise<Measurement>): Promise<Measurement> {
  const all: Measurement[] = [];
  while (all.length < runs) all.push(await run());
  return all.sort((a, b) => a.seconds - b.seconds)[runs >> 1] as Measurement;
}
