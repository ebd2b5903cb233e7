// What the kernel knows of libcurl's socket.
import { Call, functionAt, runHere } from './chain.ts';
import { addressInLibc, libc } from './ffi.ts';
import { allocate, intsOf } from './memory.ts';

const ioctl = functionAt(addressInLibc('ioctl'));
const setsockopt = libc('setsockopt', ['int', 'int', 'int', 'word', 'int'], 'int');

const SOL_SOCKET = 1;
const FIONREAD = 0x541bn;
const FIONBIO = 0x5421n;
const SIOCOUTQ = 0x5411n;
const IPPROTO_TCP = 6;
const TCP_INFO = 11;
/** The level and the number of each. */
const OPTIONS = {
  SO_SNDBUF: [SOL_SOCKET, 7],
  SO_LINGER: [SOL_SOCKET, 13],
  TCP_NODELAY: [IPPROTO_TCP, 1],
  TCP_DEFER_ACCEPT: [IPPROTO_TCP, 9],
} as const;
/** Byte offsets in struct tcp_info, and the size up to the last field that we read. */
const INFO = { acked: 120, received: 128, segmentsIn: 140, notSent: 144, sent: 200, sentAgain: 208, size: 216 };

const count = allocate(8);

/** Each count is undefined for a socket that libcurl has closed, and the first two under a sandbox kernel that keeps none. */
export interface Glance {
  /** How many bytes have reached the socket. Loopback delivery can lag the sender's write. A FIN counts as one. */
  received?: number;
  /** How many bytes libcurl has written, if the kernel tells that in one piece. */
  written?: number;
  /** How many it has left in the socket. */
  unread?: number;
}

class InfoQuestion {
  readonly call: Call;
  readonly #ints: Int32Array;

  constructor() {
    const block = allocate(INFO.size + 4);
    const size = block.address + BigInt(INFO.size);
    this.#ints = intsOf(block).fill(INFO.size, -1);
    this.call = new Call(addressInLibc('getsockopt'), -1, IPPROTO_TCP, TCP_INFO, block.address, size);
  }

  field(at: number): number | undefined {
    const ints = this.#ints;
    if (this.call.int() !== 0 || !ints[INFO.segmentsIn / 4]) return undefined;
    return ((ints[at / 4] ?? 0) >>> 0) + (at === INFO.notSent ? 0 : 2 ** 32 * (ints[at / 4 + 1] ?? 0));
  }

  /** Linux counts the bytes sent since 4.19. What it had to send again, it counts twice. */
  written(): number | undefined {
    const sent = this.field(INFO.sent);
    return sent && this.field(INFO.sentAgain) === 0 ? sent + (this.field(INFO.notSent) ?? 0) : undefined;
  }
}

/** Asks what has been received, and then what is unread. As a glance, it has the answers that its calls last got. */
export class SocketQuestions implements Glance {
  readonly calls: Call[];
  readonly #info = new InfoQuestion();
  readonly #unread: Call;
  readonly #left: Int32Array;

  constructor() {
    const block = allocate(4);
    this.#left = intsOf(block);
    this.#unread = new Call(addressInLibc('ioctl'), -1, FIONREAD, block.address);
    this.calls = [this.#info.call, this.#unread];
  }

  aim(fd: number): void {
    this.#info.call.setAt(0, fd);
    this.#unread.setAt(0, fd);
  }

  get received(): number | undefined {
    return this.#info.field(INFO.received);
  }

  get written(): number | undefined {
    return this.#info.written();
  }

  get unread(): number | undefined {
    return this.#unread.int() === 0 ? this.#left[0] : undefined;
  }
}

const [first, second] = [new SocketQuestions(), new InfoQuestion()];
const both = [...first.calls, second.call];

/** The same at any time. `written` is asked for last, and `isSteady` says that nothing arrived meanwhile. */
export function glanceAt(fd: number): Glance & { isSteady: boolean } {
  first.aim(fd);
  second.call.setAt(0, fd);
  runHere(both);
  const { received, unread } = first;
  return { received, written: second.written(), unread, isSteady: received === second.field(INFO.received) };
}

const queued = (fd: number, queue: bigint): number | undefined =>
  ioctl(fd, queue, count.address).int() === 0 ? count.bytes.readInt32LE() : undefined;

export const bytesUnread = (fd: number): number => queued(fd, FIONREAD) ?? 0;

/** How many bytes libcurl has written: perhaps too many for a moment, but never too few. */
export function bytesWritten(fd: number): number | undefined {
  second.call.setAt(0, fd).run();
  const written = second.written();
  if (written !== undefined || second.field(INFO.acked) === undefined) return written;
  // In this order, an acknowledgement between the two questions makes it too many. The SYN counts as one.
  const unacknowledged = queued(fd, SIOCOUTQ) ?? 0;
  second.call.run();
  const acked = second.field(INFO.acked);
  return acked && acked - 1 + unacknowledged;
}

export function makeNonBlocking(fd: number): void {
  count.bytes.writeInt32LE(1);
  ioctl(fd, FIONBIO, count.address);
}

/** The value of an option is one int, or two. */
export function setOption(fd: number, name: keyof typeof OPTIONS, ...ints: number[]): void {
  const [level, option] = OPTIONS[name];
  ints.forEach((int, i) => void count.bytes.writeInt32LE(int, 4 * i));
  setsockopt(fd, level, option, count.address, 4 * ints.length);
}
