import fc from 'fast-check';
import { expect, test } from 'vitest';
import { globMatcher } from './glob.ts';

const ID = 'fragments/ping-between/recv';

test.each([
  ID,
  '*',
  '**',
  'fragments',
  'fragments/',
  'fragments/*',
  'fragments/**',
  'fragments/ping-between',
  'frag*',
  '*ping*',
  '**/recv',
  '*/recv',
  'fragments/*/recv',
  'fragments/ping-between/**/recv',
  '**/fragments',
  'fragments/p?ng-*',
])('%s matches', (glob) => {
  expect(globMatcher(glob)(ID)).toBe(true);
});

test.each([
  '',
  '/',
  'frag',
  'recv',
  'fragments/ping',
  '**/ecv',
  '*/callback',
  `${ID}/*`,
  `${ID}?`,
  'fragment.',
  '[f]*',
])('"%s" does not', (glob) => {
  expect(globMatcher(glob)(ID)).toBe(false);
});

test('a glob that would make a regular expression backtrack for ages gets its answer', () => {
  expect(globMatcher(`${'*a'.repeat(200)}b`)('a'.repeat(2000))).toBe(false);
});

test('agrees with a regular expression on short input', () => {
  const over = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 7 });
  const globs = over('a', 'b', '/', '?', '*').filter((glob) => !glob.includes('**') && !glob.endsWith('/'));
  fc.assert(
    fc.property(globs, over('a', 'b', '/'), (glob, id) => {
      const model = new RegExp(`^${glob.replaceAll('?', '.').replaceAll('*', '.*')}(/|$)`);
      expect(globMatcher(glob)(id)).toBe(model.test(id));
    }),
    { seed: 1, numRuns: 5000 },
  );
});

test('any id matches itself, whatever its characters', () => {
  const ids = fc.string({ unit: 'binary', minLength: 1 });
  fc.assert(
    fc.property(ids, (id) => globMatcher(id)(id)),
    { seed: 1, numRuns: 2000 },
  );
});
