import { libc } from './ffi.ts';
import { allocate } from './memory.ts';

const PR_SET_PDEATHSIG = 1;
const SIGKILL = 9n;
const RLIMIT_CORE = 4;

/** Prepares this process for a library that may misbehave. */
export function isolate(): void {
  // A bridge that is stuck inside the library would not notice that its input has closed.
  libc('prctl', ['int', 'word'], 'int')(PR_SET_PDEATHSIG, SIGKILL);
  libc('setrlimit', ['int', 'word'], 'int')(RLIMIT_CORE, allocate(16).address);
}
