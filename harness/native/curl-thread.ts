// What libcurl's thread is doing while curl_easy_perform has it. The pool that ffi-rs uses has this one thread.
import { readSync } from 'node:fs';
import { libc } from './ffi.ts';

/** Whether libcurl has anything to do. `timed` is asleep, but with a timer that will wake it soon. */
export type Activity = 'busy' | 'timed' | 'idle' | 'unknown';

/** curl_easy_perform sleeps this long when no timer is nearer. */
export const LONGEST_SLEEP_MS = 1000;

/** Linux's numbers for poll, and for select, ppoll and pselect6, whose timeouts lie behind a pointer. */
const CALLS = process.arch === 'x64' ? { poll: '7', others: ['23', '270', '271'] } : { others: ['72', '73'] };

const line = Buffer.alloc(256);
let file: Promise<number> | undefined;

/** Gives a function that asks the kernel what the thread is blocked in. Some sandboxes do not tell. */
export async function watchCurlThread(): Promise<() => Activity> {
  file ??= libc.threaded('open', ['string', 'int'], 'int')('/proc/thread-self/syscall', 0);
  const fd = await file;
  return () => {
    let words: string[];
    try {
      words = line.toString('latin1', 0, readSync(fd, line, 0, line.length, 0)).split(' ');
    } catch {
      return 'unknown';
    }
    const [call = '', , , timeout] = words;
    if (call === CALLS.poll) return Number(timeout) < LONGEST_SLEEP_MS ? 'timed' : 'idle';
    return CALLS.others.includes(call) ? 'idle' : 'busy';
  };
}
