// A server that uses bare descriptors. A Node socket costs more than all else in a small case.
// Nothing happens here by itself: the harness gives this server its turns.
import { setImmediate } from 'node:timers/promises';
import { type Booking, headFor } from '../../servers/booking.ts';
import { play } from '../../servers/playback.ts';
import { requestReader } from '../../servers/request.ts';
import { accept, openListener } from '../native/listener.ts';
import { POLL, tellReady, type Watched } from '../native/readiness.ts';
import { type BareChannel, bareChannel } from './bare-channel.ts';
import type { Layer } from './bare-tls.ts';

export interface BareServer {
  port: number;
  book(path: string, booking: Booking): void;
  /** Takes a request that has come, and goes on with a write. It hears frames when it is asked for them. */
  attend(): void;
  /** Does all that can be done now. */
  turn(): void;
  /** The same, once it or the `other` has something to do. */
  awaitTurn(other: Watched): void;
  /** Gives it turns, and Node's event loop too. */
  serveUntil(isDone: () => boolean): Promise<void>;
}

export function startBareServer(layer?: Layer): BareServer {
  const { fd, port } = openListener();
  const bookings = new Map<string, Booking>();
  let channels: BareChannel[] = [];

  function greet(channel: BareChannel): void {
    const read = requestReader();
    channel.listen((data) => {
      const found = read(data);
      if (found === 'more') return;
      const path = found === 'none' ? '' : found.request.path;
      const booking = bookings.get(path);
      if (found === 'none' || !booking) return channel.close();
      bookings.delete(path);
      booking.onRequest?.(found.request);
      booking.begin(play(booking.script, headFor(booking.script, found.request), channel, booking.note), undefined);
      if (found.rest) channel.handOver(found.rest);
    });
    channel.onReady(POLL.IN);
  }

  const listener: Watched = {
    fd,
    awaited: () => POLL.IN,
    onReady() {
      const accepted = accept(fd);
      if (accepted === undefined) return;
      const channel = bareChannel(accepted, serveUntil);
      channels = [...channels.filter((each) => each.isOpen()), channel];
      greet(layer?.(channel) ?? channel);
    },
  };

  async function serveUntil(isDone: () => boolean): Promise<void> {
    while (!isDone()) {
      tellReady([listener, ...channels], 1);
      if (!isDone()) await setImmediate();
    }
  }

  return {
    port,
    book: (path, booking) => void bookings.set(path, booking),
    attend() {
      for (const each of channels) if (each.isWriting() || (bookings.size > 0 && each.isOpen())) each.catchUp();
      if (bookings.size > 0) listener.onReady(POLL.IN);
    },
    turn: () => tellReady([listener, ...channels]),
    awaitTurn: (other) => tellReady([listener, ...channels, other], -1),
    serveUntil,
  };
}
