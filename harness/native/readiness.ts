// Asks poll(2) about descriptors.
import { functionAt } from './chain.ts';
import { addressInLibc } from './ffi.ts';
import { allocate, type Block, intsOf } from './memory.ts';

const poll = functionAt(addressInLibc('poll'));

export const POLL = { IN: 1, OUT: 4, ERR: 8, HUP: 16 };

export interface Watched {
  fd: number;
  /** The events that it is waiting for. */
  awaited(): number;
  onReady(events: number): void;
}

/** An array of struct pollfd. Each is two ints, of which the second has the events and then the answer. */
export class PollFds {
  readonly block: Block;
  readonly room: number;
  readonly #ints: Int32Array;

  constructor(room: number) {
    this.room = room;
    this.block = allocate(8 * room);
    this.#ints = intsOf(this.block);
  }

  /** Gives the address of the array. */
  set(index: number, fd: number, events: number): bigint {
    this.#ints[2 * index] = fd;
    this.#ints[2 * index + 1] = events;
    return this.block.address;
  }

  answer(index: number): number {
    return (this.#ints[2 * index + 1] ?? 0) >>> 16;
  }
}

let pollFds = new PollFds(8);

/** Which of these events the socket has now, and whether it has failed. */
export const readyFor = (fd: number, events: number): number =>
  poll(pollFds.set(0, fd, events), 1, 0).int() > 0 ? pollFds.answer(0) : 0;

export const isFull = (fd: number): boolean => readyFor(fd, POLL.OUT) === 0;

/** Tells those that are ready, and waits this long for the first. -1 is without end. */
export function tellReady(all: Watched[], timeoutMs = 0): void {
  if (pollFds.room < all.length) pollFds = new PollFds(2 * all.length);
  for (let i = 0; i < all.length; i++) {
    const each = all[i] as Watched;
    const events = each.awaited();
    pollFds.set(i, events ? each.fd : -1, events);
  }
  if (poll(pollFds.block.address, all.length, timeoutMs).int() <= 0) return;
  // Those that are told may ask again.
  const ready: number[] = [];
  for (let i = 0; i < all.length; i++) ready.push(pollFds.answer(i));
  for (let i = 0; i < all.length; i++) if (ready[i]) all[i]?.onReady(ready[i] ?? 0);
}
