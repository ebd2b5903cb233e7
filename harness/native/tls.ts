// The server's side of TLS, in memory, by the OpenSSL inside Node. `node:tls` offers it only on Node's streams.
import { Call, runHere, type Word } from './chain.ts';
import { addressInProcess } from './ffi.ts';
import { allocate } from './memory.ts';

const FUNCTIONS = [
  'TLS_server_method',
  'SSL_CTX_new',
  'SSL_CTX_ctrl',
  'SSL_CTX_use_certificate_ASN1',
  'SSL_CTX_use_PrivateKey_ASN1',
  'SSL_new',
  'SSL_set_bio',
  'SSL_set_accept_state',
  'SSL_read',
  'SSL_get_error',
  'SSL_write',
  'SSL_shutdown',
  'SSL_free',
  'BIO_s_mem',
  'BIO_new',
  'BIO_read',
  'BIO_write',
  'ERR_clear_error',
] as const;
type OpenSsl = Record<(typeof FUNCTIONS)[number], (...values: Word[]) => Call>;

const CTRL = { SET_SESS_CACHE_MODE: 44, SET_GROUPS_LIST: 92 };
const [EVP_PKEY_EC, SSL_ERROR_WANT_READ] = [408, 2];
const LONGEST_RECORD = 1 << 14;

/** One connection. What the handshake has to say goes to the `send` that it was made with. */
export interface TlsSession {
  /** Takes bytes from the client, and gives the data of the records that are now whole. `isOver` is for an alert or an error. */
  open(bytes: Uint8Array): { data: Buffer; isOver: boolean };
  seal(data: Uint8Array): Buffer;
  /** The alert close_notify. */
  farewell(): Buffer;
  /** After this, it must not be used. */
  free(): void;
}

let incoming = allocate(1 << 16);
const outgoing = allocate(1 << 16);

/** The address of a copy, which lasts until the next one is made. */
function staged(bytes: Uint8Array): bigint {
  if (incoming.bytes.length < bytes.length) incoming = allocate(2 * bytes.length);
  incoming.bytes.set(bytes);
  return incoming.address;
}

const taken = (size: number): Buffer => Buffer.from(outgoing.bytes.subarray(0, size));

function startSession(ssl: OpenSsl, context: bigint, send: (bytes: Buffer) => void): TlsSession {
  const newBio = (): bigint => ssl.BIO_new(ssl.BIO_s_mem().run().word()).run().word();
  const [session, input, output] = [ssl.SSL_new(context).run().word(), newBio(), newBio()];
  if (!session || !input || !output) throw new Error('OpenSSL has no memory for a connection');
  runHere([ssl.SSL_set_bio(session, input, output), ssl.SSL_set_accept_state(session)]);

  /** Makes these calls, and gives what they have for the client. libcurl may share the queue of errors. */
  function outputOf(calls: Call[]): Buffer {
    const read = ssl.BIO_read(output, outgoing.address, outgoing.bytes.length);
    runHere([calls, ssl.ERR_clear_error(), read]);
    const first = taken(Math.max(0, read.int()));
    return first.length < outgoing.bytes.length ? first : Buffer.concat([first, outputOf([])]);
  }

  return {
    open(bytes) {
      const pieces: Buffer[] = [];
      const read = ssl.SSL_read(session, outgoing.address, LONGEST_RECORD);
      runHere([ssl.ERR_clear_error(), ssl.BIO_write(input, staged(bytes), bytes.length), read]);
      for (; read.int() > 0; read.run()) pieces.push(taken(read.int()));
      const why = ssl.SSL_get_error(session, read.int());
      const reply = outputOf([why]);
      if (reply.length > 0) send(reply);
      return { data: Buffer.concat(pieces), isOver: why.int() !== SSL_ERROR_WANT_READ };
    },
    seal: (data) => outputOf([ssl.SSL_write(session, staged(data), data.length)]),
    farewell: () => outputOf([ssl.SSL_shutdown(session)]),
    free: () => void ssl.SSL_free(session).run(),
  };
}

export type TlsContext = (send: (bytes: Buffer) => void) => TlsSession;

/** The key and the certificate are in DER. It gives nothing where this Node keeps its OpenSSL to itself. */
export function openTlsContext(key: Buffer, cert: Buffer, groups: string): TlsContext | undefined {
  if (!FUNCTIONS.every(addressInProcess)) return undefined;
  const bound = FUNCTIONS.map((name) => {
    const call = new Call(addressInProcess(name));
    return [name, (...values: Word[]) => call.set(values)];
  });
  const ssl = Object.fromEntries(bound) as OpenSsl;
  const context = ssl.SSL_CTX_new(ssl.TLS_server_method().run().word()).run().word();
  const isReady =
    context !== 0n &&
    ssl.SSL_CTX_use_certificate_ASN1(context, cert.length, staged(cert)).run().int() === 1 &&
    ssl.SSL_CTX_use_PrivateKey_ASN1(EVP_PKEY_EC, context, staged(key), key.length).run().int() === 1 &&
    ssl
      .SSL_CTX_ctrl(context, CTRL.SET_GROUPS_LIST, 0, staged(Buffer.from(`${groups}\0`)))
      .run()
      .int() === 1;
  if (!isReady) return undefined;
  // A session is resumed by its ticket, so the server need keep none.
  ssl.SSL_CTX_ctrl(context, CTRL.SET_SESS_CACHE_MODE, 0, 0).run();
  return (send) => startSession(ssl, context, send);
}
