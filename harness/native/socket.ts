// What the kernel knows of libcurl's socket.
import { libc } from './ffi.ts';
import { allocate, type Block } from './memory.ts';

const ioctl = libc.sync('ioctl', ['int', 'word', 'word'], 'int');
const getsockopt = libc.sync('getsockopt', ['int', 'int', 'int', 'word', 'word'], 'int');

const setsockopt = libc.sync('setsockopt', ['int', 'int', 'int', 'word', 'int'], 'int');
const poll = libc.sync('poll', ['word', 'word', 'int'], 'int');

export const POLL = { IN: 1, OUT: 4, ERR: 8, HUP: 16 };
const SOL_SOCKET = 1;
const SO_SNDBUF = 7;
const FIONREAD = 0x541bn;
const FIONBIO = 0x5421n;
const SIOCOUTQ = 0x5411n;
const IPPROTO_TCP = 6;
const TCP_INFO = 11;
/** Byte offsets in struct tcp_info, and the size up to the last field that we read. */
const INFO = { bytesAcked: 120, bytesReceived: 128, segmentsIn: 140, size: 144 };

const info = allocate(INFO.size);
const count = allocate(4);
const pollFd = allocate(8);

/** Undefined for a socket that libcurl has closed, and under a sandbox kernel that keeps no count. */
function counter(fd: number, at: number): number | undefined {
  info.bytes.fill(0);
  count.bytes.writeInt32LE(INFO.size);
  if (getsockopt(fd, IPPROTO_TCP, TCP_INFO, info.address, count.address) !== 0) return undefined;
  return info.bytes.readUInt32LE(INFO.segmentsIn) === 0 ? undefined : Number(info.bytes.readBigUInt64LE(at));
}

const queued = (fd: number, queue: bigint): number =>
  ioctl(fd, queue, count.address) === 0 ? count.bytes.readInt32LE() : 0;

/** How many bytes have reached the socket. Loopback delivery can lag the sender's write. A FIN counts as one. */
export const bytesReceived = (fd: number): number | undefined => counter(fd, INFO.bytesReceived);

export const bytesUnread = (fd: number): number => queued(fd, FIONREAD);

/** How many bytes libcurl has written. An acknowledgement between the two questions makes it too many, never too few. */
export function bytesWritten(fd: number): number | undefined {
  const unacknowledged = queued(fd, SIOCOUTQ);
  const acknowledged = counter(fd, INFO.bytesAcked);
  // The SYN counts as one.
  return acknowledged === undefined ? undefined : acknowledged - 1 + unacknowledged;
}

export function makeNonBlocking(fd: number): void {
  count.bytes.writeInt32LE(1);
  ioctl(fd, FIONBIO, count.address);
}

/** Fixes the size of the send buffer, which would otherwise grow to megabytes before it is full. */
export function limitSendBuffer(fd: number, size: number): void {
  count.bytes.writeInt32LE(size);
  setsockopt(fd, SOL_SOCKET, SO_SNDBUF, count.address, 4);
}

/** Fills in a struct pollfd, and gives its address. */
export function pollFor(fd: number, events: number, { address, bytes }: Block): bigint {
  bytes.writeInt32LE(fd);
  bytes.writeInt32LE(events, 4);
  return address;
}

/** Which of these events the socket has now, and whether it has failed. */
export const readyFor = (fd: number, events: number): number =>
  poll(pollFor(fd, events, pollFd), 1n, 0) > 0 ? pollFd.bytes.readInt16LE(6) : 0;

export const isFull = (fd: number): boolean => readyFor(fd, POLL.OUT) === 0;
