// libcurl's sockets, and what the kernel knows of them.
import { LISTENER_FD, type SocketFields } from '../bridge/protocol.ts';
import { libc } from './ffi.ts';
import { allocate } from './memory.ts';

const ioctl = libc('ioctl', ['int', 'word', 'word'], 'int');
const getsockopt = libc('getsockopt', ['int', 'int', 'int', 'word', 'word'], 'int');
const setsockopt = libc('setsockopt', ['int', 'int', 'int', 'word', 'int'], 'int');
const poll = libc('poll', ['word', 'word', 'int'], 'int');

const [SOL_SOCKET, SO_SNDBUF, SO_RCVBUF, IPPROTO_TCP, TCP_INFO] = [1, 7, 8, 6, 11];
const [FIONREAD, FIONBIO, SIOCOUTQ] = [0x541bn, 0x5421n, 0x5411n];
/** Byte offsets in struct tcp_info, and the size up to the last field that we read. */
const INFO = { unacked: 24, bytesAcked: 120, bytesReceived: 128, notSent: 144, size: 148 };

const int = allocate(4);
const info = allocate(INFO.size);
const pollFds = allocate(8 * 16);

/** The socket of each easy handle that has made one. */
export const sockets = new Map<number, number>();
let buffers = { send: 0, receive: 0 };

function setBuffer(fd: number, option: number, size: number): void {
  int.bytes.writeInt32LE(size);
  setsockopt(fd, SOL_SOCKET, option, int.address, 4);
}

/** For libcurl's sockets from now on, and the server's. */
export function setBuffers(send: number, receive: number, serverSend: number, serverReceive: number): void {
  buffers = { send, receive };
  setBuffer(LISTENER_FD, SO_SNDBUF, serverSend);
  setBuffer(LISTENER_FD, SO_RCVBUF, serverReceive);
}

export function takeSocket(easy: number, fd: number): void {
  for (const [other, its] of sockets) if (its === fd) sockets.delete(other);
  sockets.set(easy, fd);
  setBuffer(fd, SO_SNDBUF, buffers.send);
  setBuffer(fd, SO_RCVBUF, buffers.receive);
}

export function makeNonBlocking(easy: number): void {
  int.bytes.writeInt32LE(1);
  ioctl(sockets.get(easy) ?? -1, FIONBIO, int.address);
}

const queued = (fd: number, queue: bigint): number =>
  ioctl(fd, queue, int.address) === 0 ? int.bytes.readInt32LE() : -1;

/** The SYN counts as an acknowledged byte, so a count of 0 says that the kernel keeps none. */
function countsOf(fd: number): { acked: number; received: number; isSending: boolean } {
  const { bytes } = info;
  int.bytes.writeInt32LE(INFO.size);
  bytes.fill(0);
  getsockopt(fd, IPPROTO_TCP, TCP_INFO, info.address, int.address);
  return {
    acked: Number(bytes.readBigUInt64LE(INFO.bytesAcked)),
    received: Number(bytes.readBigUInt64LE(INFO.bytesReceived)),
    isSending: bytes.readUInt32LE(INFO.unacked) + bytes.readUInt32LE(INFO.notSent) > 0,
  };
}

/** Undefined for a socket that libcurl has closed. */
function stateOf(easy: number, fd: number): SocketFields | undefined {
  for (;;) {
    const { acked, received, isSending } = countsOf(fd);
    const unread = queued(fd, FIONREAD);
    if (unread < 0) return undefined;
    if (acked === 0) return [easy, fd, unread];
    if (unread === 0 && !isSending) return [easy, fd, 0, received, acked - 1];
    // The counts fit the queues only if no segment came between the questions.
    const unacknowledged = queued(fd, SIOCOUTQ);
    const after = countsOf(fd);
    if (after.acked === acked && after.received === received) {
      return [easy, fd, unread, received, acked - 1 + unacknowledged];
    }
  }
}

export const socketStates = (): SocketFields[] =>
  Array.from(sockets, ([easy, fd]) => stateOf(easy, fd)).filter((state) => state !== undefined);

/** Takes a descriptor and its events in turn, and gives the events that each has. */
export function pollSockets(timeoutMs: number, pairs: number[]): number[] {
  const count = pairs.length / 2;
  pairs.forEach((value, i) => void pollFds.bytes.writeInt32LE(value, 4 * i));
  if (count > 0) poll(pollFds.address, BigInt(count), timeoutMs);
  return Array.from({ length: count }, (_, i) => pollFds.bytes.readUInt16LE(8 * i + 6));
}
