import { isDeepStrictEqual } from 'node:util';
import { expect, it } from 'vitest';
import { sameJson } from './same-json.ts';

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
  expect(table(sameJson)).toEqual(table(isDeepStrictEqual));
});

it('counts neither the order of keys nor an undefined field, but a field that objects inherit', () => {
  expect(sameJson({ a: 1, b: 2, c: undefined }, { d: undefined, b: 2, a: 1 })).toBe(true);
  expect([sameJson({}, { toString: 'x' }), sameJson({ toString: 'x' }, {})]).toEqual([false, false]);
});
