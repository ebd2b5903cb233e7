import { beforeAll, describe, test } from 'vitest';
import type { Case } from '../../model/case/case.ts';
import type { Driver } from '../../model/case/drivers.ts';
import { text } from '../../suites/frames.ts';
import { lacks } from '../needs.ts';
import { buildLayer } from './build.ts';
import { runOnLayer } from './command.ts';

/** hostile.c is set off by a frame of 13 bytes: here, the case in the middle. */
const casesFor = (driver: Driver): Case[] =>
  [12, 13, 14].map((size) => ({
    id: `own/size-${size}`,
    about: 'One frame.',
    script: { frames: [text({ size })] },
    client: { driver },
  }));

// Hangs come first, so that their waits overlap with everything else.
describe.skipIf(lacks('cc')).concurrent('a hostile library', () => {
  let layer: string;
  beforeAll(async () => {
    layer = await buildLayer('8.23.0');
  });

  async function run(plant: string, driver: Driver = 'callback') {
    const ended = await runOnLayer(layer, { plant, cases: casesFor(driver) });
    const results = ended.library?.results ?? [];
    return { ...ended, results, verdicts: results.map(({ verdict }) => verdict) };
  }

  test.for([
    ['hang-on-load', 'no progress'],
    ['crash-on-load', 'SIGSEGV'],
    ['exit-on-load', 'status 0'],
  ] as const)('%s is a clear error', async ([plant, cause], { expect }) => {
    const { status, stderr } = await run(plant);
    expect(status).toBe(2);
    expect(stderr).toContain(`Cannot test ${layer}: while it was being loaded`);
    expect(stderr).toContain(cause);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  test.for([
    ['block', 'callback', 'hang'],
    ['block', 'recv', 'hang'],
    ['spin', 'multi', 'hang'],
    ['endless-again', 'recv', 'hang'],
    ['hang-at-cleanup', 'callback', 'hang'],
    ['crash', 'callback', 'crash'],
    ['crash', 'recv', 'crash'],
    ['crash-at-cleanup', 'multi', 'crash'],
    ['exit', 'callback', 'crash'],
    ['wild-record', 'callback', 'crash'],
    ['wild-record', 'recv', 'crash'],
    ['wild-data', 'multi', 'crash'],
    ['huge-size', 'callback', 'flood'],
    ['huge-size', 'recv', 'flood'],
    ['endless-chunks', 'multi', 'flood'],
    ['endless-chunks', 'recv', 'flood'],
    ['endless-empty-chunks', 'callback', 'flood'],
  ] as const)('%s under %s is a %s in that case alone', async ([plant, driver, kind], { expect }) => {
    const { status, stderr, verdicts, results } = await run(plant, driver);
    expect({ status, stderr, verdicts }).toEqual({ status: 1, stderr: '', verdicts: ['pass', 'fail', 'pass'] });
    expect(results[1]?.trace?.death?.kind).toBe(kind);
    expect(results[1]?.violations?.[0]?.rule).toBe('survives-any-frames');
  });

  test.for([
    ['hang-at-exit', 'hang'],
    ['crash-at-exit', 'crash'],
  ] as const)('%s fails the last case', async ([plant, kind], { expect }) => {
    const { status, stderr, verdicts, results } = await run(plant);
    expect({ status, stderr, verdicts }).toEqual({ status: 1, stderr: '', verdicts: ['pass', 'pass', 'fail'] });
    expect(results[2]?.trace?.death).toEqual({ kind, detail: expect.stringContaining('at exit'), afterCase: true });
  });

  test('a huge len is reported exactly, and never used as a size', async ({ expect }) => {
    const { verdicts, results } = await run('huge-len');
    expect(verdicts).toEqual(['pass', 'fail', 'pass']);
    expect(results[1]?.violations).toMatchObject([{ rule: 'len-is-chunk-size', observed: '18446744073709551615' }]);
  });

  test('what it prints changes no verdict and reaches no terminal', async ({ expect }) => {
    const { status, stdout, stderr, verdicts } = await run('print');
    expect({ status, stderr, verdicts }).toEqual({ status: 0, stderr: '', verdicts: ['pass', 'pass', 'pass'] });
    expect(stdout).not.toContain('noise');
  });
});
