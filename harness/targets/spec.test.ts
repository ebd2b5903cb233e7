import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UserError } from '../../model/errors.ts';
import { inRange, parseTarget } from './spec.ts';

test.each([
  ['all', { is: 'all' }],
  ['latest', { is: 'latest' }],
  ['system', { is: 'system' }],
  ['8.14.1', { is: 'release', version: '8.14.1' }],
  ['8.14', { is: 'range', from: '8.14', to: '8.14' }],
  ['8.12..8.16', { is: 'range', from: '8.12', to: '8.16' }],
  ['8.14.1..8.14', { is: 'range', from: '8.14.1', to: '8.14' }],
  ['debian:bookworm-backports', { is: 'debian', suite: 'bookworm-backports', flavour: 'openssl' }],
  ['debian:sid/gnutls', { is: 'debian', suite: 'sid', flavour: 'gnutls' }],
  ['docker:localhost:5000/a/b:c', { is: 'docker', image: 'localhost:5000/a/b:c' }],
  ['./8.14.1', { is: 'path', path: './8.14.1' }],
  ['..', { is: 'path', path: '..' }],
  ['8.14.1/lib', { is: 'path', path: '8.14.1/lib' }],
])('%s', (name, spec) => {
  expect(parseTarget(name)).toEqual(spec);
});

test.each([
  ['', /not a target/],
  ['8.16..8.12', /runs backwards/],
  ['debian:', /no Debian suite/],
  ['debian:12', /no Debian suite/],
  ['debian:sid main\ndeb x', /no Debian suite/],
  ['debian:sid/nss', /no Debian suite/],
  ['docker:', /no image/],
  ['docker:../x', /no image/],
])('refuses %j', (name, message) => {
  expect(() => parseTarget(name)).toThrow(message);
});

describe('properties', () => {
  const seeded = { seed: 6455, numRuns: 2000 };
  const numbers = fc.tuple(fc.nat(12), fc.nat(12), fc.nat(3));
  const pieces = [
    '8',
    '14',
    '0',
    '.',
    '..',
    'debian:',
    'docker:',
    'sid',
    '/',
    'gnutls',
    '-',
    ' ',
    '\n',
    '"',
    '\0',
    'all',
  ];
  const nearMisses = fc.array(fc.constantFrom(...pieces), { maxLength: 7 }).map((parts) => parts.join(''));

  test('any text is refused with a UserError, or gives only what is safe to hand to apt, conda and an engine', () => {
    const SAFE = { release: /^\d+\.\d+\.\d+$/, debian: /^[a-z][a-z-]*$/, docker: /^\w\S*$/, path: /^[^\0]+$/ };
    fc.assert(
      fc.property(fc.oneof(nearMisses, fc.string({ unit: 'binary' })), (name) => {
        let spec: ReturnType<typeof parseTarget>;
        try {
          spec = parseTarget(name);
        } catch (error) {
          return error instanceof UserError;
        }
        return SAFE[spec.is]?.test(Object.values(spec)[1]) ?? true;
      }),
      seeded,
    );
  });

  test('after ./ anything is a path', () => {
    fc.assert(
      fc.property(nearMisses, (name) => {
        fc.pre(!name.includes('\0'));
        expect(parseTarget(`./${name}`)).toEqual({ is: 'path', path: `./${name}` });
      }),
      seeded,
    );
  });

  test('a range holds what lies between its ends, and an end without a patch number is its whole series', () => {
    const padded = (parts) => parts.map((part) => String(part).padStart(2, '0')).join();
    fc.assert(
      fc.property(numbers, numbers, numbers, fc.constantFrom(2, 3), (from, to, version, length) => {
        const [low, high, it] = [from, to, version].map((parts) => padded(parts.slice(0, length)));
        const name = `${from.slice(0, length).join('.')}..${to.slice(0, length).join('.')}`;
        if (low > high) expect(() => parseTarget(name)).toThrow(/backwards/);
        else expect(inRange(version.join('.'), parseTarget(name))).toBe(low <= it && it <= high);
      }),
      seeded,
    );
  });
});
