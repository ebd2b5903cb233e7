// What the kernel knows of another process's end of a loopback connection.
import { closeSync, openSync, readSync } from 'node:fs';

export interface Queues {
  /** Bytes that have reached the socket, and that its owner has not read. */
  unread: number;
  /** Bytes that its owner has written, and that the other end has not taken. */
  unsent: number;
  /** The other end has no room: it has closed its window, or drops what comes. Nothing moves until its owner reads. */
  isRefused: boolean;
  inode: string;
}

/** The timers that run while a socket waits for an acknowledgement, and for its peer's window to open. */
const TIMER = { retransmit: '01', probe: '04' };

const hexPort = (port: number): string => port.toString(16).toUpperCase().padStart(4, '0');
const block = Buffer.alloc(1 << 16);

function search(file: string, row: RegExp): RegExpExecArray | null {
  let fd: number | undefined;
  try {
    fd = openSync(file, 'r');
    // The kernel gives whole lines, and writes the table only as far as it is read.
    for (let size = readSync(fd, block); size > 0; size = readSync(fd, block)) {
      const found = row.exec(block.toString('latin1', 0, size));
      if (found) return found;
    }
    return null;
  } catch {
    return null;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/**
 * Undefined for a socket that is closed, or that this system does not show. It costs a millisecond, and far more
 * on a machine that has just closed many connections.
 */
export function queuesOf(clientPort: number, serverPort: number): Queues | undefined {
  const ends = `:${hexPort(clientPort)} \\w+:${hexPort(serverPort)}`;
  // The states are ESTABLISHED and CLOSE_WAIT.
  const row = new RegExp(`${ends} 0[18] (.*)`);
  // Java, for one, reaches an IPv4 address through an IPv6 socket.
  const fields = (search('/proc/net/tcp', row) ?? search('/proc/net/tcp6', row))?.[1]?.split(/[ :]+/);
  const [unsent, unread, timer, , , , , inode, , , , , , congestionWindow] = fields ?? [];
  if (!unsent || !unread || !inode) return undefined;
  // A loss takes the congestion window down to one segment.
  const isRefused = timer === TIMER.probe || (timer === TIMER.retransmit && congestionWindow === '1');
  return { unread: Number.parseInt(unread, 16), unsent: Number.parseInt(unsent, 16), isRefused, inode };
}
