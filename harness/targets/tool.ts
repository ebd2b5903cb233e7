import { spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { withoutLogins } from '../../model/results/secrets.ts';

export interface Outcome {
  ok: boolean;
  stdout: string;
  stderr: string;
}

/** The path of the first of these programs that is on PATH. */
export function findTool(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Runs a program to its end, so that after an abort nothing still writes to what the caller removes. */
export async function runTool(
  program: string,
  args: string[],
  options: { env?: NodeJS.ProcessEnv; signal?: AbortSignal } = {},
): Promise<Outcome> {
  options.signal?.throwIfAborted();
  const child = spawn(program, args, {
    env: { ...process.env, ...options.env },
    signal: options.signal,
    killSignal: 'SIGKILL',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      output[stream] += text;
    });
  }
  child.on('error', (error) => {
    output.stderr += error.message;
  });
  const code = await new Promise((resolve) => child.on('close', resolve));
  options.signal?.throwIfAborted();
  return { ok: code === 0, ...output };
}

/** Why a program failed, on one line: its first error, or else its last words. */
export function complaintOf({ stdout, stderr }: Outcome): string {
  const lines = withoutLogins(stderr.trim() || stdout.trim() || 'it gave no reason').split(/\s*\n\s*/);
  const error = lines.find((line) => /^E: |^critical|error/i.test(line) && !/^(warning|W:)|:$/i.test(line));
  return (error ?? lines.slice(-3).join(' ')).slice(0, 500);
}
