// Every case runs once on a real library. releases.slow.test.ts takes every release, and looks closer.
import { expect, test } from 'vitest';
import { run } from '../api/run.ts';
import { DEFAULT_RELEASES } from '../fixtures/releases.ts';
import { failureLines } from '../reports/failure.ts';

test.each(DEFAULT_RELEASES)('libcurl %s breaks no rule in its share of the catalogue', async (version) => {
  const shard = { index: DEFAULT_RELEASES.indexOf(version) + 1, count: DEFAULT_RELEASES.length };
  const results = await run({ targets: [version], shard, jobs: 1 });
  const [library] = results.libraries;
  const having = (...verdicts) => library.results.filter(({ verdict }) => verdicts.includes(verdict));
  expect(having('fail', 'error').flatMap((result) => failureLines(results, library, result))).toEqual([]);
  expect(library.version).toBe(version);
  expect(having('pass').length).toBeGreaterThan(library.results.length / 4);
});
