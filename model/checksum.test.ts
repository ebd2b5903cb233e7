import { crc32 } from 'node:zlib';
import { expect, it } from 'vitest';
import { checksum, checksumIn, payloadChecksum } from './checksum.ts';
import { PATTERN_PERIOD, payloadBytes } from './payload.ts';

it("gives zlib's checksum at each length, from any start", () => {
  const bytes = Uint8Array.from({ length: 300 }, (_, i) => i * 37);
  const ends = Array.from({ length: 290 }, (_, i) => 11 + i);
  for (const start of [0, 0xfedcba98]) {
    const expected = ends.map((to) => crc32(bytes.subarray(10, to), start));
    expect(ends.map((to) => checksumIn(bytes, 10, to, start))).toEqual(expected);
  }
});

it('keeps the running value over no bytes', () => {
  expect(checksum([new Uint8Array()], 0xfedcba98)).toBe(0xfedcba98);
});

it.each([
  [{ text: 'Hello' }, 1, 4],
  [{ hex: '00Ff7a' }, 1, 9],
  [{ size: 100, seed: 3 }, 90, 200],
  [{ size: 200_000 }, PATTERN_PERIOD - 5, PATTERN_PERIOD + 5],
  [{ size: 200_000, seed: 1 }, 7, 150_000],
])('gives that of %o from %i to %i, also when it is asked again from another start', (payload, from, to) => {
  const starts = [0, 5, 0];
  const expected = starts.map((start) => crc32(payloadBytes(payload, from, to), start));
  expect(starts.map((start) => payloadChecksum(payload, from, to, start))).toEqual(expected);
});
