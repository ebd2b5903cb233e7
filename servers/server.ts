import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import { valuesOf } from '../model/case/handshake.ts';
import { type Booking, headFor } from './booking.ts';
import { channelOf } from './channel.ts';
import { type Arrival, admit, type EntranceOptions } from './entrance.ts';
import { play } from './playback.ts';

export interface Server {
  /** The next request for this path gets this booking. */
  book(path: string, booking: Booking): void;
  /** How the connections from now on come in. */
  expect(entrance: EntranceOptions): void;
  port: number;
  /** Of the listening socket, for a bridge to inherit. */
  fd: number;
  close(): void;
}

export interface ServerOptions extends EntranceOptions {
  port?: number;
  /** Asked about a request for which there is no booking. */
  unbooked?(path: string): Booking | undefined;
}

/** Lets an ordinary ws server answer the request. It gives no peer for one that it refuses. */
function upgradeAsPeer({ socket, request }: Arrival): WebSocket | undefined {
  const lines = request.headers;
  const names = lines.map((line) => line.replace(/:.*/, '').toLowerCase());
  const headers = Object.fromEntries(names.map((name) => [name, valuesOf(lines, name).join(', ')]));
  const message = { method: request.line.split(' ')[0], headers } as IncomingMessage;
  let peer: WebSocket | undefined;
  const server = new WebSocketServer({ noServer: true, clientTracking: false });
  server.handleUpgrade(message, socket, Buffer.alloc(0), (made) => (peer = made.on('error', () => {})));
  // Left to listen, ws would answer the client with frames that are not in the script.
  if (peer) for (const event of ['data', 'end', 'error']) socket.removeAllListeners(event);
  socket.on('error', () => {});
  return peer;
}

function refuse({ socket }: Arrival, status: string): void {
  socket.end(`HTTP/1.1 ${status}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n`);
  socket.destroySoon();
}

/** Listens on a free loopback port. The head and the frames are our own bytes, since `ws` sends no malformed ones. */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const bookings = new Map<string, Booking>();
  let entrance: EntranceOptions = options;

  function serve(arrival: Arrival): void {
    const { cutter, request, route } = arrival;
    const { path } = request;
    const booked = bookings.get(path);
    const booking = booked ?? options.unbooked?.(path);
    bookings.delete(path);
    if (!booking || !(booked || request.key || booking.script.response)) {
      refuse(arrival, booking ? '400 Bad Request' : '404 Not Found');
      return;
    }

    const { script } = booking;
    booking.onRequest?.(request, route);
    const peer = script.peer ? upgradeAsPeer(arrival) : undefined;
    if (script.peer && !peer) return;
    const head = peer ? '' : headFor(script, request);
    booking.begin(play(script, head, channelOf(arrival), booking.note, { cutter, peer }), arrival);
  }

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (tcp) => admit(tcp, entrance, serve));
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening');
  return {
    book: (path, booking) => void bookings.set(path, booking),
    expect(next) {
      entrance = next;
    },
    // Node has no public way to hand a listening socket to a process that is not Node.
    fd: (server as unknown as { _handle: { fd: number } })._handle.fd,
    port: (server.address() as AddressInfo).port,
    close: () => void server.close(),
  };
}
