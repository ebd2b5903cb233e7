import { once } from 'node:events';
import { createServer, type Server as HttpServer, type IncomingMessage } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { Script } from '../model/case.ts';
import type { TraceEvent } from '../model/trace.ts';
import { wireOf } from '../model/wire.ts';
import { makeCertificate } from './certificate.ts';
import { type Connection, type Playback, play } from './playback.ts';
import { WebSocketServer } from './ws.ts';

/** A request that the server is waiting for. */
export interface Booking {
  script: Script;
  note(event: TraceEvent): void;
  /** The response's head has been written, and the script is ready for its next step. */
  begin(playback: Playback, connection: Connection): void;
}

export interface Server {
  /** The next request for this path gets this booking. */
  book(path: string, booking: Booking): void;
  port: number;
  close(): void;
}

function responseHead(script: Script): string {
  const status = script.response === 'refused-403' ? '403 Forbidden' : '200 OK';
  return `HTTP/1.1 ${status}\r\nContent-Length: ${wireOf(script).length}\r\nConnection: close\r\n\r\n`;
}

async function createTlsServer(): Promise<HttpServer> {
  const https = await import('node:https');
  // One cheap key exchange that every TLS back end offers, and no limit on how slow the machine may be.
  return https.createServer({ ...makeCertificate(), ecdhCurve: 'X25519:prime256v1', handshakeTimeout: 2 ** 31 - 1 });
}

export interface ServerOptions {
  port?: number;
  /** Asked about a request for which there is no booking. */
  unbooked?(path: string): Booking | undefined;
}

/** Listens on a free loopback port. `ws` does the handshake; frames are raw bytes, as `ws` sends no malformed ones. */
export async function startServer(tls: boolean, options: ServerOptions = {}): Promise<Server> {
  const server = tls ? await createTlsServer() : createServer();
  const webSockets = new WebSocketServer({ noServer: true, clientTracking: false });
  const bookings = new Map<string, Booking>();
  const underTls = new Map<number | undefined, Socket>();

  function serve(request: IncomingMessage): void {
    const { socket, url = '' } = request;
    const booking = bookings.get(url) ?? options.unbooked?.(url);
    if (!booking) {
      if (options.unbooked) socket.end('HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n');
      socket.on('error', () => {}).destroySoon();
      return;
    }
    bookings.delete(url);
    const { script } = booking;
    const connection: Connection = { socket, tcp: (tls && underTls.get(socket.remotePort)) || socket };

    socket.cork();
    if (script.response) socket.write(responseHead(script));
    else webSockets.handleUpgrade(request, socket, Buffer.alloc(0), (peer) => (connection.peer = peer));
    if (!script.response && !connection.peer) {
      socket.uncork();
      return;
    }
    // Left to listen, ws would answer the client with frames that are not in the script.
    for (const event of ['data', 'end', 'error']) socket.removeAllListeners(event);
    // A client that gives up on a bad frame resets the connection. The trace shows that on the client's side.
    socket.on('error', () => {});
    connection.peer?.on('error', () => {});

    const playback = play(script, connection, booking.note);
    if (script.withHandshake && playback.next()?.do === 'write') playback.step();
    socket.uncork();
    booking.begin(playback, connection);
  }

  server.on('upgrade', serve).on('request', serve);
  server.headersTimeout = server.requestTimeout = 0;
  if (tls) {
    server.on('connection', (tcp: Socket) => {
      const port = tcp.remotePort;
      underTls.set(port, tcp.setNoDelay());
      tcp.on('error', () => {}).on('close', () => underTls.get(port) === tcp && underTls.delete(port));
    });
  }
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening');
  return {
    book: (path, booking) => void bookings.set(path, booking),
    port: (server.address() as AddressInfo).port,
    close: () => void server.close(),
  };
}
