import { beforeAll, describe, expect, test } from 'vitest';
import { DEFECTS } from '../../judge/defects/index.ts';
import type { Case } from '../../model/case/case.ts';
import { affects } from '../../model/results/defect.ts';
import { text } from '../../suites/frames.ts';
import { lacks } from '../needs.ts';
import { buildLayer } from './build.ts';
import { runOnLayer } from './command.ts';

const onlyIn = (version: string, other: string) =>
  DEFECTS.filter((defect) => affects(defect, version) && !affects(defect, other));

describe.skipIf(lacks('cc'))('a library that lies about its version', () => {
  test('8.12.1 as 8.23.0 fails on each defect that was fixed between them', async () => {
    const only = [...new Set(onlyIn('8.12.1', '8.23.0').map(({ witness }) => witness))];
    const { status, library } = await runOnLayer(await buildLayer('8.12.1'), { version: '8.23.0', only });
    expect(status).toBe(1);
    expect(library?.version).toBe('8.23.0');
    expect(library?.results.map(({ verdict }) => verdict)).toEqual(only.map(() => 'fail'));
  });

  test('8.14.1 as 8.14.0 lists what it fixed, and fails nothing', async () => {
    const fixed = onlyIn('8.14.0', '8.14.1').map(({ id }) => id);
    const only = DEFECTS.map(({ witness }) => witness);
    const { status, stdout, library } = await runOnLayer(await buildLayer('8.14.1'), { version: '8.14.0', only });
    expect(status).toBe(0);
    expect(fixed).toContain('control-frame-breaks-message');
    expect(library?.fixed.toSorted()).toEqual(fixed.toSorted());
    for (const id of fixed) expect(stdout).toContain(id);
  });
});

describe.skipIf(lacks('cc'))('a record of 24 bytes that ends at a guard page', () => {
  const cases: Case[] = (['callback', 'recv'] as const).map((driver) => ({
    id: `own/${driver}`,
    about: 'A frame in two chunks.',
    script: { frames: [text('abcde')], cuts: [4] },
    client: { driver },
  }));
  const plant = 'short-record-at-guard-page';
  let layer: string;
  beforeAll(async () => {
    layer = await buildLayer('8.23.0');
  });

  test.for(['7.86.0', '7.87.0'])('is read to its end and no further in %s', async (version) => {
    const { status, library } = await runOnLayer(layer, { plant, version, cases });
    const records = library?.results.map(({ trace }) =>
      trace?.transfers[0]?.events.flatMap((event) => (event.is === 'chunk' ? [event.record] : [])),
    );
    const expected = [
      { age: 0, flags: 1, offset: 0, bytesleft: 3 },
      { age: 0, flags: 1, offset: 2, bytesleft: 0 },
    ];
    expect(records).toEqual([expected, expected]);
    expect(status).toBe(0);
  });

  test('crashes in 7.88.0, which has len, so the guard is real', async () => {
    const { library } = await runOnLayer(layer, { plant, version: '7.88.0', cases });
    expect(library?.results.map(({ trace }) => trace?.death?.kind)).toEqual(['crash', 'crash']);
  });
});
