import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sampleCase } from '../../testing/sample-results.ts';
import { selectCases } from './select.ts';

const casesOf = (ids) => ids.map((id) => sampleCase(id));
const idsOf = (cases) => cases.map(({ id }) => id);
const CASES = casesOf(['frames/text/recv', 'frames/text/recv/tls', 'fragments/three/recv', 'ping/split/multi']);

test('several globs give each case once, in the order of the catalogue', () => {
  expect(idsOf(selectCases(CASES, ['ping', '*/split', 'fragments']))).toEqual([
    'fragments/three/recv',
    'ping/split/multi',
  ]);
});

test('a whole id selects that case alone', () => {
  expect(idsOf(selectCases(CASES, ['frames/text/recv']))).toEqual(['frames/text/recv']);
});

test.each([
  ['split', 'Did you mean "*split*"?'],
  ['fragmnets', 'Did you mean "fragments"?'],
  ['frames/txet', 'Did you mean "frames/text"?'],
  ['zzzzzz', 'list'],
])('%s matches nothing, which is an error even beside a good glob', (glob, hint) => {
  expect(() => selectCases(CASES, ['ping', glob])).toThrow(
    expect.objectContaining({ message: `no case matches "${glob}"`, remedy: expect.stringContaining(hint) }),
  );
});

test('shards are disjoint, complete, even, and the same in any order of the cases', () => {
  const ids = fc.uniqueArray(fc.string(), { minLength: 8, maxLength: 60 });
  fc.assert(
    fc.property(ids, fc.integer({ min: 1, max: 8 }), (all, count) => {
      const deal = (order) =>
        Array.from({ length: count }, (_, i) => idsOf(selectCases(casesOf(order), [], { index: i + 1, count })).sort());
      const shards = deal(all);
      const sizes = shards.map((shard) => shard.length);
      expect(shards.flat().sort()).toEqual(all.toSorted());
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
      expect(deal(all.toReversed())).toEqual(shards);
    }),
    { seed: 1 },
  );
});

test('a shard that cannot exist or would be empty is refused', () => {
  expect(() => selectCases(CASES, [], { index: 0, count: 2 })).toThrow('there is no shard 0/2');
  expect(() => selectCases(CASES, [], { index: 5, count: 5 })).toThrow('shard 5/5 has no case');
});
