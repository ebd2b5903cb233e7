// Ways to choose. Every choice shrinks towards the plainest one, so a find ends up minimal.
import fc from 'fast-check';
import type { Payload } from '../../model/case/case.ts';
import { toHex } from '../../model/case/payload.ts';

/** Present about once in `times`. */
export const rarely = <T>(times: number, value: fc.Arbitrary<T>): fc.Arbitrary<T | undefined> =>
  fc.oneof(
    { withCrossShrink: true },
    { arbitrary: fc.constant(undefined), weight: times - 1 },
    { arbitrary: value, weight: 1 },
  );
export const flag = (times: number): fc.Arbitrary<true | undefined> => rarely(times, fc.constant(true as const));

export const weighted = <T>(...choices: [number, fc.Arbitrary<T>][]): fc.Arbitrary<T> =>
  fc.oneof({ withCrossShrink: true }, ...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

export const near = (...edges: number[]): fc.Arbitrary<number> =>
  fc.tuple(fc.constantFrom(...edges), fc.integer({ min: -16, max: 3 })).map(([edge, off]) => edge + off);

export const payload = fc.oneof(
  fc.constantFrom('', 'x', 'grüße').map((text): Payload => ({ text })),
  fc.uint8Array({ maxLength: 6 }).map((bytes): Payload => ({ hex: toHex(bytes) })),
);
