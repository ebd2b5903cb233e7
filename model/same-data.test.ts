import { isDeepStrictEqual } from 'node:util';
import { expect, it } from 'vitest';
import { sameData } from './same-data.ts';

const VALUES = [
  null,
  0,
  '0',
  [],
  {},
  [0],
  [0, 0],
  { 0: 0 },
  { a: null },
  { a: {} },
  { a: [1], b: 2 },
  { a: [2], b: 2 },
];

it("agrees with Node's comparison for every pair", () => {
  const table = (same) => VALUES.map((a) => structuredClone(VALUES).map((b) => same(a, b)));
  expect(table(sameData)).toEqual(table(isDeepStrictEqual));
});
