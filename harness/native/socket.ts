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
const INFO = { acked: 120, received: 128, segmentsIn: 140, notSent: 144, sent: 200, sentAgain: 208, size: 216 };

const info = allocate(INFO.size);
const infoWords = new Uint32Array(info.bytes.buffer, info.bytes.byteOffset, INFO.size / 4);
const count = allocate(4);
const pollFd = allocate(8);

const field32 = (at: number): number => infoWords[at / 4] ?? 0;
const field64 = (at: number): number => field32(at) + 2 ** 32 * field32(at + 4);

/** False for a socket that libcurl has closed, and under a sandbox kernel that keeps no count. */
function readInfo(fd: number): boolean {
  infoWords.fill(0);
  count.bytes.writeInt32LE(INFO.size);
  return getsockopt(fd, IPPROTO_TCP, TCP_INFO, info.address, count.address) === 0 && field32(INFO.segmentsIn) > 0;
}

const queued = (fd: number, queue: bigint): number | undefined =>
  ioctl(fd, queue, count.address) === 0 ? count.bytes.readInt32LE() : undefined;

/** How many bytes have reached the socket. Loopback delivery can lag the sender's write. A FIN counts as one. */
export const bytesReceived = (fd: number): number | undefined => (readInfo(fd) ? field64(INFO.received) : undefined);

/** Undefined for a socket that libcurl has closed. */
export const bytesUnreadIfOpen = (fd: number): number | undefined => queued(fd, FIONREAD);

export const bytesUnread = (fd: number): number => bytesUnreadIfOpen(fd) ?? 0;

/** How many bytes libcurl has written: perhaps too many for a moment, but never too few. */
export function bytesWritten(fd: number): number | undefined {
  if (!readInfo(fd)) return undefined;
  // Linux counts the bytes sent since 4.19, which saves a call. What it had to send again, it counts twice.
  if (field64(INFO.sent) > 0 && field64(INFO.sentAgain) === 0) return field64(INFO.sent) + field32(INFO.notSent);
  // In this order, an acknowledgement between the two questions makes it too many. The SYN counts as one.
  const unacknowledged = queued(fd, SIOCOUTQ) ?? 0;
  return readInfo(fd) ? field64(INFO.acked) - 1 + unacknowledged : undefined;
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
