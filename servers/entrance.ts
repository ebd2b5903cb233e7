// From a TCP connection to its request: through our proxy or not, under TLS or not.
import type { Socket } from 'node:net';
import type { RequestEvent } from '../model/trace.ts';
import { CURVES, makeCertificate, pemOf } from './certificate.ts';
import { type RecordCutter, recordCutter } from './record-cutter.ts';
import { type Request, readRequest } from './request.ts';
import type { Connection } from './socket-channel.ts';

export interface EntranceOptions {
  /** The port is an HTTP proxy too. Whatever a request names, it is served here, so nothing leaves the process. */
  proxy?: boolean;
  /** Its TLS records can be cut, which is slow. */
  cutRecords?: boolean;
}

export interface Arrival extends Connection {
  request: Request;
  route?: RequestEvent['route'];
}

/** A client that gives up on a bad frame resets the connection. The trace shows that on the client's side. */
const ignore = (): void => {};

async function securer(): Promise<(tcp: Socket, cutter?: RecordCutter) => Socket> {
  const { createSecureContext, TLSSocket } = await import('node:tls');
  const { key, cert } = makeCertificate();
  const pems = { key: pemOf('PRIVATE KEY', key), cert: pemOf('CERTIFICATE', cert) };
  // Without `ca`, Node would parse all its root certificates.
  const secureContext = createSecureContext({ ...pems, ca: [], ecdhCurve: CURVES });
  return (tcp, cutter) => {
    const socket = new TLSSocket(cutter?.stream ?? tcp, { isServer: true, secureContext });
    return socket.on('error', () => socket.destroy());
  };
}

/** Gives the listener for a server's connections. */
export async function entrance(
  tls: boolean,
  { proxy, cutRecords }: EntranceOptions,
  onArrival: (arrival: Arrival) => void,
): Promise<(tcp: Socket) => void> {
  const secure = tls ? await securer() : undefined;
  function enter(tcp: Socket, route?: Arrival['route']): void {
    const cutter = cutRecords ? recordCutter(tcp) : undefined;
    const socket = secure?.(tcp, cutter) ?? tcp;
    readRequest(socket, (request) => onArrival({ socket, tcp, cutter, request, route }));
  }
  function enterProxy(tcp: Socket): void {
    readRequest(tcp, (request) => {
      if (request.line.startsWith('CONNECT ')) {
        tcp.write('HTTP/1.1 200 Connection established\r\n\r\n');
        enter(tcp, 'tunnelled');
      } else onArrival({ socket: tcp, tcp, request, route: request.line.includes('://') ? 'forwarded' : undefined });
    });
  }
  return (tcp) => (proxy ? enterProxy : enter)(tcp.on('error', ignore));
}
