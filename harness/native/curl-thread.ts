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

/** Gives what reads a file of that thread's in /proc, as its words. Some sandboxes have no such file. */
async function threadFile(name: string): Promise<() => string[] | undefined> {
  const fd = await libc.threaded('open', ['string', 'int'], 'int')(`/proc/thread-self/${name}`, 0);
  return () => {
    try {
      return line.toString('latin1', 0, readSync(fd, line, 0, line.length, 0)).split(' ');
    } catch {
      return undefined;
    }
  };
}

let syscall: ReturnType<typeof threadFile> | undefined;
let schedstat: ReturnType<typeof threadFile> | undefined;

/** Gives a function that asks the kernel what the thread is blocked in. */
export async function watchCurlThread(): Promise<() => Activity> {
  syscall ??= threadFile('syscall');
  const read = await syscall;
  return () => {
    const words = read();
    if (!words) return 'unknown';
    const [call = '', , , timeout] = words;
    if (call === CALLS.poll) return Number(timeout) < LONGEST_SLEEP_MS ? 'timed' : 'idle';
    return CALLS.others.includes(call) ? 'idle' : 'busy';
  };
}

/** Gives a function that tells how many milliseconds the thread has run. */
export async function timeCurlThread(): Promise<() => number> {
  schedstat ??= threadFile('schedstat');
  const read = await schedstat;
  return () => Number(read()?.[0] ?? 0) / 1e6;
}
