import { crc32 } from 'node:zlib';
import { type Int64, toInt64 } from '../model/trace/int64.ts';
import type { HeardEvent } from '../model/trace/trace.ts';

/** A payload up to this size is kept. A longer one is a length and a checksum. */
const LONGEST_KEPT = 125;

const NO_BYTES = Buffer.alloc(0);

interface OpenFrame {
  event: HeardEvent;
  key?: Buffer;
  got: number;
  crc: number;
  hex: string;
}

export interface FrameReader {
  write(bytes: Buffer): void;
  /** The connection has ended. Reports the frame that it cut short. */
  end(): void;
}

/** By its second byte. Until that has come, it is two. */
function headerSize(second = 0): number {
  const length = second & 0x7f;
  return 2 + (length === 127 ? 8 : length === 126 ? 2 : 0) + (second & 0x80 ? 4 : 0);
}

function heardOf(head: Buffer, lengthBits: HeardEvent['lengthBits'], length: Int64): HeardEvent {
  const first = head[0] ?? 0;
  const event: HeardEvent = { is: 'heard', opcode: first & 0x0f, fin: first >= 0x80, lengthBits, length };
  if (first & 0x70) event.rsv = (first >> 4) & 7;
  return event;
}

function unmasked(piece: Buffer, key: Buffer, offset: number): Buffer {
  // Four bytes at a time need arrays that cost more than a short payload does.
  if (piece.length <= LONGEST_KEPT) {
    const short = Buffer.allocUnsafe(piece.length);
    for (let i = 0; i < piece.length; i++) short[i] = (piece[i] ?? 0) ^ (key[(offset + i) % 4] ?? 0);
    return short;
  }
  const words = new Int32Array(Math.ceil(piece.length / 4));
  const plain = Buffer.from(words.buffer, 0, piece.length);
  plain.set(piece);
  const turned = Uint8Array.from([0, 1, 2, 3], (i) => key[(offset + i) % 4] ?? 0);
  const [word = 0] = new Int32Array(turned.buffer);
  for (let i = 0; i < words.length; i++) words[i] = (words[i] ?? 0) ^ word;
  return plain;
}

/** Whether a new key is the last with one byte changed, or is as far from it as that was from the one before. */
function follows(key: Buffer, [last, before]: Buffer[]): boolean {
  if (!last || key.equals(last)) return false;
  if (key.filter((byte, at) => byte !== last[at]).length === 1) return true;
  const stepsAlike = (read: (each: Buffer) => number): boolean =>
    before !== undefined && ((read(key) - read(last)) | 0) === ((read(last) - read(before)) | 0);
  return stepsAlike((each) => each.readInt32BE()) || stepsAlike((each) => each.readInt32LE());
}

/** Reads the client's frames as they are on the wire, legal or not, in flat memory. The masks of those that are `numerous` get no number. */
export function frameReader(
  onFrame: (event: HeardEvent) => void,
  numerous = (_header: HeardEvent): boolean => false,
): FrameReader {
  const masks = new Map<number, number>();
  let lastKeys: Buffer[] = [];
  let head: Buffer = NO_BYTES;
  let frame: OpenFrame | undefined;

  function open(): OpenFrame {
    const second = head[1] ?? 0;
    const short = second & 0x7f;
    const lengthBits = short === 127 ? 64 : short === 126 ? 16 : 7;
    const length =
      lengthBits === 64 ? toInt64(head.readBigUInt64BE(2)) : lengthBits === 16 ? head.readUInt16BE(2) : short;
    const event = heardOf(head, lengthBits, length);
    const key = second & 0x80 && !numerous(event) ? head.subarray(-4) : undefined;
    if (key) {
      event.mask = masks.get(key.readInt32BE()) ?? masks.size;
      masks.set(key.readInt32BE(), event.mask);
      if (follows(key, lastKeys)) event.maskFollows = true;
      lastKeys = [Buffer.from(key), ...lastKeys.slice(0, 1)];
    }
    head = NO_BYTES;
    return { event, key, got: 0, crc: 0, hex: '' };
  }

  function close({ event, got, crc, hex }: OpenFrame): void {
    if (got < Number(event.length)) event.arrived = got;
    if (got <= LONGEST_KEPT) event.hex = hex;
    else event.crc = crc;
    onFrame(event);
    frame = undefined;
  }

  function takePayload(current: OpenFrame, piece: Buffer): void {
    const { key, got } = current;
    const plain = key ? unmasked(piece, key, got) : piece;
    current.got += plain.length;
    if (Number(current.event.length) > LONGEST_KEPT) current.crc = crc32(plain, current.crc);
    if (current.got <= LONGEST_KEPT) current.hex += plain.toString('hex');
  }

  return {
    write(bytes) {
      for (let at = 0; at < bytes.length; ) {
        const size = head.length > 0 ? headerSize(head[1]) : headerSize(bytes[at + 1]);
        const wanted = frame ? Number(frame.event.length) - frame.got : size - head.length;
        const piece = bytes.subarray(at, at + wanted);
        at += piece.length;
        if (frame) takePayload(frame, piece);
        else {
          head = head.length > 0 ? Buffer.concat([head, piece]) : piece;
          if (head.length === headerSize(head[1])) frame = open();
        }
        if (frame && frame.got === frame.event.length) close(frame);
      }
    },
    end() {
      if (frame) close(frame);
      else if (head.length > 0) onFrame({ ...heardOf(head, 7, 0), mask: null, arrived: 0, headerBytes: head.length });
    },
  };
}
