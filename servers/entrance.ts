// From a TCP connection to its request: through our proxy or not, under TLS or not.
import type { Socket } from 'node:net';
import { createSecureContext, type SecureContext, TLSSocket } from 'node:tls';
import type { RequestEvent } from '../model/trace/trace.ts';
import { CURVES, makeCertificate, pemOf } from './certificate.ts';
import type { Connection } from './channel.ts';
import { type RecordCutter, recordCutter } from './record-cutter.ts';
import { type Request, readRequest } from './request.ts';

export interface EntranceOptions {
  tls?: boolean;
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

let secureContext: SecureContext | undefined;

function secure(tcp: Socket, cutter?: RecordCutter): Socket {
  if (!secureContext) {
    const { key, cert } = makeCertificate();
    const pems = { key: pemOf('PRIVATE KEY', key), cert: pemOf('CERTIFICATE', cert) };
    // Without `ca`, Node would parse all its root certificates.
    secureContext = createSecureContext({ ...pems, ca: [], ecdhCurve: CURVES });
  }
  const socket = new TLSSocket(cutter?.stream ?? tcp, { isServer: true, secureContext });
  return socket.on('error', () => socket.destroy());
}

/** Takes a new connection as far as its request. */
export function admit(
  tcp: Socket,
  { tls, proxy, cutRecords }: EntranceOptions,
  onArrival: (arrival: Arrival) => void,
): void {
  function enter(route?: Arrival['route']): void {
    const cutter = cutRecords ? recordCutter(tcp) : undefined;
    const socket = tls ? secure(tcp, cutter) : tcp;
    readRequest(socket, (request) => onArrival({ socket, tcp, cutter, request, route }));
  }
  function enterProxy(): void {
    readRequest(tcp, (request) => {
      if (request.line.startsWith('CONNECT ')) {
        tcp.write('HTTP/1.1 200 Connection established\r\n\r\n');
        enter('tunnelled');
      } else onArrival({ socket: tcp, tcp, request, route: request.line.includes('://') ? 'forwarded' : undefined });
    });
  }
  tcp.on('error', ignore);
  if (proxy) enterProxy();
  else enter();
}
