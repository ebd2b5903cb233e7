import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lacks } from '../../testing/needs.ts';
import {
  everyVerdict,
  failed,
  hostileResults,
  known,
  passed,
  resultsOf,
  skipped,
} from '../../testing/sample-results.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { renderTap } from './tap.ts';

function prove(results) {
  const file = join(scratchFolder(), 'results.tap');
  writeFileSync(file, [...renderTap(results)].join(''));
  const { status, stdout, stderr } = spawnSync('prove', ['--norc', '--exec', 'cat', file], { encoding: 'utf8' });
  expect(stdout).not.toContain('Parse errors');
  return { status, output: stdout + stderr };
}

describe.skipIf(lacks('prove'))('prove on results.tap', () => {
  test('passes known defects and skips', () => {
    const { status, output } = prove(resultsOf(passed('t/a'), known('t/b', 'old'), skipped('t/c')));
    expect(status).toBe(0);
    expect(output).toContain('Tests=3');
  });

  test('fails exactly the failure and the error', () => {
    expect(prove(everyVerdict())).toEqual({ status: 1, output: expect.stringMatching(/Failed tests: +2, 6\n/) });
  });

  test('is not fooled by hostile text', () => {
    expect(prove(hostileResults()).output).toMatch(/Tests: 4 Failed: 2\)\s+Failed tests: +1, 3\n/);
    expect(prove(resultsOf(failed('t/a \\# TODO'))).status).toBe(1);
  });

  test('fails a partial run', () => {
    const { status, output } = prove({ ...resultsOf(passed('t/a')), partial: true });
    expect(status).not.toBe(0);
    expect(output).toContain('These results are partial');
  });
});
