import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HOSTILE } from '../testing/sample-results.ts';
import { againCommand, shellQuote } from './again.ts';

test.each(['sh', 'bash'])('%s reads every quoted word back as it was', (shell) => {
  const random = fc.sample(fc.oneof(fc.string(), fc.string({ unit: 'binary' })), { seed: 1, numRuns: 300 });
  const words = [
    '',
    '~',
    '*',
    'a b',
    "it's",
    '!!',
    '-\t%s\\n',
    '\n',
    'a\nb\n\n',
    HOSTILE,
    ...random.filter((word) => !word.includes('\0')),
  ];
  const line = `printf '%s\\0' ${words.map(shellQuote).join(' ')}`;
  expect(line).not.toMatch(/\p{Cc}/u);
  expect(execFileSync(shell, ['-c', line], { encoding: 'utf8' }).split('\0')).toEqual([...words, '']);
});

test.each([
  [{ target: 'latest' }, 't/a', '8.23.0 --only t/a'],
  [{ target: '-lib.so' }, '-a', './-lib.so --only=-a'],
  [
    { target: 'my build', rerunWith: ['--cases', 'my cases.yaml'] },
    't/a',
    "'my build' --only t/a --cases 'my cases.yaml'",
  ],
])('the command for %j', (library, id, expected) => {
  expect(againCommand({ version: '8.23.0', ...library }, { id, verdict: 'fail' })).toBe(
    `curl-ws-conformance run ${expected} --out "$(mktemp -d)"`,
  );
});
