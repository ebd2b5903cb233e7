// What /proc tells of the first thread of a process.
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';

/** curl_easy_perform sleeps this long when no timer is nearer. */
export const LONGEST_SLEEP_MS = 1000;

/**
 * Linux's numbers for poll and ppoll, on every processor at once: an emulator shows its host's. None of them is that of
 * another call in which libcurl sleeps.
 */
const POLL = [7, 167, 168];
const PPOLL = [73, 271];
const MOST_DESCRIPTORS = 64;

export interface Sleep {
  /** It will end within a second by itself. */
  isTimed: boolean;
  /** The events that it waits for on this descriptor. */
  eventsOn(fd: number): number;
}

function memoryOf(pid: number, address: string, size: number): ArrayBuffer {
  const bytes = new Uint8Array(size);
  const memory = openSync(`/proc/${pid}/mem`, 'r');
  try {
    readSync(memory, bytes, 0, size, BigInt(address));
  } finally {
    closeSync(memory);
  }
  return bytes.buffer;
}

/** ppoll has a pointer to a struct timespec, whose first field is the seconds. */
const isShortTimespec = (pid: number, address: string): boolean =>
  BigInt(address) !== 0n && new BigInt64Array(memoryOf(pid, address, 8))[0] === 0n;

/** The poll in which the thread sleeps. Undefined if it does something else, or if the system does not show it. */
export function sleepOf(pid: number | undefined): Sleep | undefined {
  try {
    const look = (): string => readFileSync(`/proc/${pid}/syscall`, 'latin1');
    const line = look();
    const [call, array = '', count, timeout = ''] = line.split(' ');
    const isPoll = POLL.includes(Number(call));
    if (!pid || !(isPoll || PPOLL.includes(Number(call)))) return undefined;
    const isTimed = isPoll ? Number(timeout) < LONGEST_SLEEP_MS : isShortTimespec(pid, timeout);
    // A struct pollfd is an int and two shorts.
    const pollFds = memoryOf(pid, array, 8 * Math.min(Number(count), MOST_DESCRIPTORS));
    const [fds, events] = [new Int32Array(pollFds), new Uint16Array(pollFds)];
    const eventsOn = (fd: number): number =>
      fds.reduce((all, each, i) => (i % 2 === 0 && each === fd ? all | (events[2 * i + 2] ?? 0) : all), 0);
    // Had it woken meanwhile, that memory could have held anything.
    return look() === line ? { isTimed, eventsOn } : undefined;
  } catch {
    return undefined;
  }
}

export function canWatch(pid: number | undefined): boolean {
  try {
    return readFileSync(`/proc/${pid}/syscall`).length > 0;
  } catch {
    return false;
  }
}

/** How many milliseconds the thread has run, or 0 if the system does not show it. */
export function runTimeOf(pid: number | undefined): number {
  try {
    return Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, 'latin1'), 10) / 1e6;
  } catch {
    return 0;
  }
}
