import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareReleases, hasReached, isPrerelease, releaseNumbers } from './release.ts';

const seeded = { seed: 6455, numRuns: 1000 };
const part = fc.oneof(fc.nat(11), fc.nat(9999));
const numbers = fc.tuple(part, part, part);
const early = fc.constantFrom('-DEV', '-dev', '-rc1', '~rc2', '-20250601');
const vendor = fc.constantFrom('', '-1', '-2+deb13u2', '_1', ' (patched)');
const anything = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...'0189.-') }),
  fc.tuple(numbers, fc.oneof(early, vendor)).map(([parts, suffix]) => parts.join('.') + suffix),
);

test('numbers are compared as numbers', () => {
  expect(['8.10.0', '8.9.1', '7.88.1', '10.0.0', '8.9'].sort(compareReleases)).toEqual([
    '7.88.1',
    '8.9',
    '8.9.1',
    '8.10.0',
    '10.0.0',
  ]);
});

test('the numbers are read back, whatever follows them', () => {
  fc.assert(
    fc.property(numbers, fc.oneof(early, vendor), (parts, suffix) => {
      expect(releaseNumbers(parts.join('.') + suffix)).toEqual(parts);
    }),
    seeded,
  );
});

test('the first number that differs decides', () => {
  fc.assert(
    fc.property(numbers, numbers, (a, b) => {
      const difference = a.map((n, i) => n - b[i]).find((n) => n !== 0) ?? 0;
      expect(compareReleases(a.join('.'), b.join('.'))).toBe(Math.sign(difference));
    }),
    seeded,
  );
});

test('any texts at all are put in one order', () => {
  fc.assert(
    fc.property(anything, anything, anything, (...texts) => {
      const [a, b, c] = texts.toSorted(compareReleases);
      expect(compareReleases(a, b) + compareReleases(b, a)).toBe(0);
      expect(Math.max(compareReleases(a, b), compareReleases(b, c), compareReleases(a, c))).toBeLessThanOrEqual(0);
    }),
    seeded,
  );
});

test("a build from before a release has not reached it, and a vendor's build of it has", () => {
  fc.assert(
    fc.property(numbers, early, vendor, (parts, before, packaged) => {
      const release = parts.join('.');
      expect([isPrerelease(release + before), isPrerelease(release + packaged)]).toEqual([true, false]);
      expect([hasReached(release + before, release), hasReached(release + packaged, release)]).toEqual([false, true]);
      if (parts[1] > 0) expect(hasReached(release + before, `${parts[0]}.${parts[1] - 1}.9`)).toBe(true);
    }),
    seeded,
  );
});
