import { libc } from './ffi.ts';
import { allocate } from './memory.ts';

const ioctl = libc.sync('ioctl', ['int', 'word', 'word'], 'int');
const getsockopt = libc.sync('getsockopt', ['int', 'int', 'int', 'word', 'word'], 'int');

const FIONREAD = 0x541bn;
const FIONBIO = 0x5421n;
const IPPROTO_TCP = 6;
const TCP_INFO = 11;
/** Byte offsets in struct tcp_info, and the size up to the last field that we read. */
const INFO = { bytesReceived: 128, segmentsIn: 140, size: 144 };

const info = allocate(INFO.size);
const count = allocate(4);

/** Whether this many bytes have reached the socket. Loopback delivery can lag the sender's write. */
export function hasReceived(fd: number, bytes: number): boolean {
  info.bytes.fill(0);
  count.bytes.writeInt32LE(INFO.size);
  // A socket that libcurl has closed has nothing to wait for. Neither has a sandbox kernel that keeps no count.
  if (getsockopt(fd, IPPROTO_TCP, TCP_INFO, info.address, count.address) !== 0) return true;
  if (info.bytes.readUInt32LE(INFO.segmentsIn) === 0) return true;
  return info.bytes.readBigUInt64LE(INFO.bytesReceived) >= bytes;
}

export function makeNonBlocking(fd: number): void {
  count.bytes.writeInt32LE(1);
  ioctl(fd, FIONBIO, count.address);
}

export function hasUnreadBytes(fd: number): boolean {
  return ioctl(fd, FIONREAD, count.address) === 0 && count.bytes.readInt32LE() > 0;
}
