import { type Int64, toInt64 } from '../trace/int64.ts';
import type { Frame, Payload, Script } from './case.ts';
import { fromHex, payloadPieces, payloadSize, toHex } from './payload.ts';

/** A frame and where it lies on the wire. `end` is past the last byte that is sent. */
export interface PlacedFrame {
  frame: Frame;
  index: number;
  header: Uint8Array;
  start: number;
  payloadStart: number;
  end: number;
}

export interface Wire {
  /** The frames of which at least one byte is sent. */
  frames: PlacedFrame[];
  length: number;
  /** The wire offset at which each write ends. An empty wire has no write. */
  writeEnds: number[];
}

export function declaredLength(frame: Frame): Int64 {
  return frame.declared === undefined ? payloadSize(frame.payload) : toInt64(BigInt(frame.declared));
}

export function shortestLengthBits(length: Int64): 7 | 16 | 64 {
  if (Number(length) < 126) return 7;
  return Number(length) < 65536 ? 16 : 64;
}

export function frameHeader(frame: Frame): Uint8Array {
  const length = declaredLength(frame);
  const bits = Math.max(frame.lengthBits ?? 7, shortestLengthBits(length));
  const lengthEnd = bits === 7 ? 2 : 2 + bits / 8;
  const header = new Uint8Array(lengthEnd + (frame.mask ? 4 : 0));
  header[0] = (frame.fin ? 0x80 : 0) | ((frame.rsv ?? 0) << 4) | frame.opcode;
  header[1] = (frame.mask ? 0x80 : 0) | (bits === 7 ? Number(length) : bits === 16 ? 126 : 127);
  for (let at = lengthEnd - 1, rest = BigInt(length); at >= 2; at--, rest >>= 8n) header[at] = Number(rest & 0xffn);
  if (frame.mask) header.set(fromHex(frame.mask), lengthEnd);
  return header;
}

const wires = new WeakMap<Script, Wire>();

/** Lays a script out. The answer is cached, so a script must not change afterwards. */
export function wireOf(script: Script): Wire {
  const cached = wires.get(script);
  if (cached) return cached;
  const stopAt = script.stopAt ?? Number.POSITIVE_INFINITY;
  const frames: PlacedFrame[] = [];
  let length = 0;
  for (const [index, frame] of script.frames.entries()) {
    if (length >= stopAt) break;
    const header = frameHeader(frame);
    const payloadStart = length + header.length;
    const end = Math.min(stopAt, payloadStart + payloadSize(frame.payload));
    frames.push({ frame, index, header, start: length, payloadStart, end });
    length = end;
  }
  const cuts = script.peer ? frames.map(({ start }) => start) : (script.cuts ?? []);
  const halts = script.steps?.map(({ at }) => at) ?? [];
  const writeEnds = [...new Set([...cuts, ...halts, length])]
    .filter((at) => at > 0 && at <= length)
    .sort((a, b) => a - b);
  const wire = { frames, length, writeEnds };
  wires.set(script, wire);
  return wire;
}

function masked(bytes: Uint8Array, mask: string, offset: number): Uint8Array {
  const key = fromHex(mask);
  const result = new Uint8Array(bytes.length);
  for (let i = 0; i < bytes.length; i++) result[i] = (bytes[i] ?? 0) ^ (key[(offset + i) % 4] ?? 0);
  return result;
}

/** The index of the frame that holds this wire offset, or the number of frames if none does. */
export function frameIndexAt({ frames }: Wire, offset: number): number {
  let [low, high] = [0, frames.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((frames[middle]?.end ?? 0) > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Wire bytes `from` to `to`, as read-only views. */
export function* wirePieces(wire: Wire, from = 0, to = wire.length): Generator<Uint8Array> {
  for (let index = frameIndexAt(wire, from); ; index++) {
    const placed = wire.frames[index];
    if (!placed || placed.start >= to) return;
    const { frame, header, start, payloadStart } = placed;
    const end = Math.min(to, placed.end);
    if (from < payloadStart) yield header.subarray(Math.max(0, from - start), end - start);
    let offset = Math.max(0, from - payloadStart);
    for (const piece of payloadPieces(frame.payload, offset, end - payloadStart)) {
      yield frame.mask ? masked(piece, frame.mask, offset) : piece;
      offset += piece.length;
    }
  }
}

/** The script whose wire is exactly these bytes. Any bytes will do: the last frame may be cut short. */
export function parseWire(
  bytes: Uint8Array,
  payloadOf: (bytes: Uint8Array, opcode: number) => Payload = (own) => ({ hex: toHex(own) }),
): Pick<Script, 'frames' | 'stopAt'> {
  const frames: Frame[] = [];
  let at = 0;
  while (at < bytes.length) {
    const header = new Uint8Array(14);
    header.set(bytes.subarray(at, at + 14));
    const view = new DataView(header.buffer);
    const [first, second] = [view.getUint8(0), view.getUint8(1)];
    const short = second & 0x7f;
    const bits = short === 127 ? 64 : short === 126 ? 16 : 7;
    const length = toInt64(bits === 64 ? view.getBigUint64(2) : BigInt(bits === 16 ? view.getUint16(2) : short));
    const lengthEnd = bits === 7 ? 2 : 2 + bits / 8;
    const mask = second & 0x80 ? toHex(header.subarray(lengthEnd, lengthEnd + 4)) : undefined;
    at += lengthEnd + (mask ? 4 : 0);
    const payload = bytes.subarray(at, at + Number(length));
    at += payload.length;

    const opcode = first & 0x0f;
    const frame: Frame = {
      opcode,
      fin: first >= 0x80,
      payload: payloadOf(mask ? masked(payload, mask, 0) : payload, opcode),
    };
    if (first & 0x70) frame.rsv = (first >> 4) & 7;
    if (mask) frame.mask = mask;
    if (bits !== 7 && bits !== shortestLengthBits(length)) frame.lengthBits = bits;
    if (length !== payload.length) frame.declared = length;
    frames.push(frame);
  }
  return at > bytes.length ? { frames, stopAt: bytes.length } : { frames };
}
