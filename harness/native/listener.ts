// The calls that a server needs and that Node offers only through its sockets.
import { functionAt } from './chain.ts';
import { addressInLibc, libc } from './ffi.ts';
import { allocate } from './memory.ts';
import { setOption } from './socket.ts';

const socket = libc('socket', ['int', 'int', 'int'], 'int');
const bind = libc('bind', ['int', 'word', 'int'], 'int');
const listen = libc('listen', ['int', 'int'], 'int');
const getsockname = libc('getsockname', ['int', 'word', 'word'], 'int');
const accept4 = functionAt(addressInLibc('accept4'));
const shutdown = functionAt(addressInLibc('shutdown'));

const AF_INET = 2;
const SOCK = { STREAM: 1, NONBLOCK: 0o4000, CLOEXEC: 0o2000000 };
const SHUT_WR = 1;
const BACKLOG = 128;
/** Byte offsets in struct sockaddr_in. */
const ADDRESS = { port: 2, host: 4, size: 16 };

/** Listens on a free loopback port. Neither this socket nor the ones that it accepts will block. */
export function openListener(): { fd: number; port: number } {
  const fd = socket(AF_INET, SOCK.STREAM | SOCK.NONBLOCK | SOCK.CLOEXEC, 0);
  const [{ address, bytes }, size] = [allocate(ADDRESS.size), allocate(4)];
  bytes.writeUInt16LE(AF_INET);
  bytes.set([127, 0, 0, 1], ADDRESS.host);
  size.bytes.writeInt32LE(ADDRESS.size);
  // The accepted sockets inherit it.
  setOption(fd, 'TCP_NODELAY', 1);
  // A connection is announced only with its first bytes, which saves a turn.
  setOption(fd, 'TCP_DEFER_ACCEPT', 1);
  if (bind(fd, address, ADDRESS.size) || listen(fd, BACKLOG) || getsockname(fd, address, size.address)) {
    throw new Error('cannot listen on a port of 127.0.0.1');
  }
  return { fd, port: bytes.readUInt16BE(ADDRESS.port) };
}

/** The next connection, if one is waiting. */
export function accept(listener: number): number | undefined {
  const fd = accept4(listener, 0, 0, SOCK.NONBLOCK | SOCK.CLOEXEC).int();
  return fd < 0 ? undefined : fd;
}

export const halfClose = (fd: number): void => void shutdown(fd, SHUT_WR);

/** Makes the closing of this socket a reset. */
export const resetAtClose = (fd: number): void => setOption(fd, 'SO_LINGER', 1, 0);
