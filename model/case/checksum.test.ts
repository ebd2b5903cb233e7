import { crc32 } from 'node:zlib';
import { expect, it } from 'vitest';
import { checksum, joinChecksums, payloadChecksum } from './checksum.ts';
import { PATTERN_PERIOD, payloadBytes } from './payload.ts';

it('joins the checksums of two runs of bytes, wherever they are cut', () => {
  const bytes = Uint8Array.from({ length: 300 }, (_, i) => i * 37);
  const joined = Array.from(bytes, (_, cut) =>
    joinChecksums(checksum([bytes.subarray(0, cut)]), checksum([bytes.subarray(cut)]), bytes.length - cut),
  );
  expect(new Set(joined)).toEqual(new Set([crc32(bytes)]));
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
