// What the kernel tells of libcurl's thread.
import { readSync } from 'node:fs';
import { Call } from './chain.ts';
import { addressInLibc } from './ffi.ts';
import { allocate } from './memory.ts';

/** Whether libcurl has anything to do. `timed` is asleep, but with a timer that will wake it soon. */
export type Activity = 'busy' | 'timed' | 'idle' | 'unknown';

/** curl_easy_perform sleeps this long when no timer is nearer. */
export const LONGEST_SLEEP_MS = 1000;

/** Linux's numbers for poll, and for select, ppoll and pselect6, whose timeouts lie behind a pointer. */
const CALLS = process.arch === 'x64' ? { poll: '7', others: ['23', '270', '271'] } : { others: ['72', '73'] };

const line = Buffer.alloc(256);

/** Opens a file in /proc of the thread that makes this call. */
function opening(name: string): Call {
  const path = allocate(64);
  path.bytes.write(`/proc/thread-self/${name}`);
  return new Call(addressInLibc('open'), path.address, 0n);
}

/** The words in that file now. Some sandboxes have no such file. */
function wordsIn(opened: Call): string[] | undefined {
  try {
    return line.toString('latin1', 0, readSync(opened.int(), line, 0, line.length, 0)).split(' ');
  } catch {
    return undefined;
  }
}

export interface ThreadWatch {
  /** What the thread is blocked in. */
  activity(): Activity;
  /** How many milliseconds it has run. */
  runTime(): number;
}

/** It watches the thread that has made the `calls`. */
export function threadWatch(): { calls: Call[]; watch: ThreadWatch } {
  const [syscall, schedstat] = [opening('syscall'), opening('schedstat')];
  function activity(): Activity {
    const words = wordsIn(syscall);
    if (!words) return 'unknown';
    const [call = '', , , timeout] = words;
    if (call === CALLS.poll) return Number(timeout) < LONGEST_SLEEP_MS ? 'timed' : 'idle';
    return CALLS.others.includes(call) ? 'idle' : 'busy';
  }
  return {
    calls: [syscall, schedstat],
    watch: { activity, runTime: () => Number(wordsIn(schedstat)?.[0] ?? 0) / 1e6 },
  };
}
