import { expect, it } from 'vitest';
import { affects } from './defect.ts';

const comesBack = { ranges: [{ from: '8.6.0', fixedIn: '8.13.0' }, { from: '8.22.0' }] };

it.each([
  ['8.5.0', false],
  ['8.6.0', true],
  ['8.12.1', true],
  ['8.13.0-DEV', true],
  ['8.13.0-rc2', true],
  ['8.13.0', false],
  ['8.13.1-DEV', false],
  ['8.22.0-DEV', true],
  ['9.0.0', true],
])('a defect that comes back affects %s: %s', (version, affected) => {
  expect(affects(comesBack, version)).toBe(affected);
});
