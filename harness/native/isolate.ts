import { openSync } from 'node:fs';
import { libc } from './ffi.ts';
import { allocate } from './memory.ts';

const PR_SET_PDEATHSIG = 1;
const SIGKILL = 9n;
const RLIMIT_CORE = 4;

/** Prepares this process for a library that may misbehave. Gives the descriptor that stdout has moved to. */
export function isolate(): number {
  // A worker that is stuck inside the library would not notice that its input has closed.
  libc('prctl', ['int', 'word'], 'int')(PR_SET_PDEATHSIG, SIGKILL);
  libc('setrlimit', ['int', 'word'], 'int')(RLIMIT_CORE, allocate(16).address);
  const output = libc('dup', ['int'], 'int')(1);
  libc('dup2', ['int', 'int'], 'int')(openSync('/dev/null', 'w'), 1);
  return output;
}

/** `process.exit` would run the library's destructors, which it cannot expect during a transfer. */
export const exitNow = libc('_exit', ['int'], 'void') as (status: number) => never;
