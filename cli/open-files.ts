import { readFileSync } from 'node:fs';

/** Node opens the modules of a package all at once, and zod's take most of these. */
export const FEWEST_OPEN_FILES = 128;

export const RAISE_LIMIT = 'Raise the limit with "ulimit -n 1024", or with "--ulimit nofile=1024" for a container.';

/** Node has raised the soft limit to the hard one by now. Infinite where there is no telling. */
export function openFileLimit(): number {
  try {
    return Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

export function isOutOfFiles(error: unknown): boolean {
  return error instanceof Error && 'code' in error && (error.code === 'EMFILE' || error.code === 'ENFILE');
}
