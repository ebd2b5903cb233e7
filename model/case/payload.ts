import type { Payload } from './case.ts';

/** A prime, so that a chunk displaced by any buffer size has other bytes. */
export const PATTERN_PERIOD = 65521;
/** Byte i of a generated payload is `pattern[(seed * SEED_STRIDE + i) % PATTERN_PERIOD]`. */
export const SEED_STRIDE = 251;

// Stored results hold checksums of these bytes, so the pattern can never change.
const pattern = new Uint8Array(PATTERN_PERIOD);
for (let i = 0, state = 1; i < PATTERN_PERIOD; i++) {
  state = (Math.imul(state, 1103515245) + 12345) >>> 0;
  pattern[i] = 0x21 + ((state >>> 16) % 94);
}

const literals = new WeakMap<Payload, Uint8Array>();

/** The value of a hex digit in either case. */
const digitAt = (hex: string, at: number): number => (hex.charCodeAt(at) & 15) + 9 * (hex.charCodeAt(at) >> 6);

export function fromHex(hex: string): Uint8Array {
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = 16 * digitAt(hex, 2 * i) + digitAt(hex, 2 * i + 1);
  return bytes;
}

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function toHex(bytes: Uint8Array, from = 0, to = bytes.length): string {
  let hex = '';
  for (let at = from; at < to; at++) hex += HEX[bytes[at] ?? 0];
  return hex;
}

export function concat(pieces: Iterable<Uint8Array>): Uint8Array {
  const all = [...pieces];
  if (all.length === 1 && all[0]) return all[0];
  const bytes = new Uint8Array(all.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of all) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}

const encoder = new TextEncoder();

function literal(payload: { text: string } | { hex: string }): Uint8Array {
  let bytes = literals.get(payload);
  if (!bytes) {
    bytes = 'text' in payload ? encoder.encode(payload.text) : fromHex(payload.hex);
    literals.set(payload, bytes);
  }
  return bytes;
}

export function payloadSize(payload: Payload): number {
  return 'size' in payload ? payload.size : literal(payload).length;
}

const patternIndex = ({ seed = 0 }: { seed?: number }, at: number): number =>
  (seed * SEED_STRIDE + at) % PATTERN_PERIOD;

/** Bytes `from` to `to` as read-only views, so that a payload of gigabytes takes no memory. */
export function* payloadPieces(payload: Payload, from = 0, to = payloadSize(payload)): Generator<Uint8Array> {
  if (!('size' in payload)) {
    if (from < to) yield literal(payload).subarray(from, to);
    return;
  }
  const end = Math.min(to, payload.size);
  for (let at = from; at < end; ) {
    const start = patternIndex(payload, at);
    const piece = pattern.subarray(start, start + end - at);
    at += piece.length;
    yield piece;
  }
}

export function payloadBytes(payload: Payload, from = 0, to = payloadSize(payload)): Uint8Array {
  if ('size' in payload) return concat(payloadPieces(payload, from, to));
  const bytes = literal(payload);
  return from === 0 && to >= bytes.length ? bytes : bytes.subarray(from, to);
}
