// Asks poll(2) about several sockets at once, and can sleep on them without starving Node's event loop.
import { libc, openLibrary } from './ffi.ts';
import { allocate } from './memory.ts';
import { POLL } from './socket.ts';

const poll = libc.sync('poll', ['word', 'word', 'int'], 'int');

const node = openLibrary('');
/** This is readable while the event loop has something to do, such as a callback from libcurl's thread. */
const loopFd = node.sync('uv_backend_fd', ['word'], 'int')(node.sync('uv_default_loop', [], 'word')());
/** Timers do not make it readable. */
const LONGEST_SLEEP_MS = 20;

export interface Watched {
  fd: number;
  /** The events that it is waiting for. */
  awaited(): number;
  onReady(events: number): void;
}

const POLLFD_SIZE = 8;
let pollFds = allocate(8 * POLLFD_SIZE);

const loop: Watched = { fd: loopFd, awaited: () => POLL.IN, onReady() {} };

function tell(all: Watched[], timeoutMs: number): void {
  if (pollFds.bytes.length < all.length * POLLFD_SIZE) pollFds = allocate(2 * all.length * POLLFD_SIZE);
  const { address, bytes } = pollFds;
  all.forEach((each, i) => {
    const events = each.awaited();
    bytes.writeInt32LE(events ? each.fd : -1, i * POLLFD_SIZE);
    bytes.writeInt32LE(events, i * POLLFD_SIZE + 4);
  });
  if (poll(address, BigInt(all.length), timeoutMs) <= 0) return;
  const ready = all.map((_, i) => bytes.readInt16LE(i * POLLFD_SIZE + 6));
  all.forEach((each, i) => void (ready[i] && each.onReady(ready[i])));
}

/** Tells those that are ready now. */
export const tellReady = (all: Watched[]): void => tell(all, 0);

/** The same, once one is ready or the event loop needs a turn. */
export const awaitReady = (all: Watched[]): void => tell([...all, loop], LONGEST_SLEEP_MS);
