import { expect, it } from 'vitest';
import { run } from '../api/run.ts';
import { RELEASES } from '../fixtures/releases.ts';
import { judge } from './judge.ts';
import { rememberingJudge } from './remembering.ts';

const only = ['pings/then-text/recv', 'splits/ping-in-payload/callback', 'empty/among-others/callback+pause-0'];

it('answers as the judge does for every version, and judges a pass once for many of them', async () => {
  const { cases, libraries } = await run({ targets: ['8.23.0'], only });
  const remembering = rememberingJudge();
  const judgements = [];
  const versions = ['7.87.0', ...RELEASES.map(({ version }) => version)];
  for (const version of versions) {
    for (const [index, { trace }] of libraries[0].results.entries()) {
      const [tested, remembered] = [new Set<string>(), new Set<string>()];
      const judgement = remembering(cases[index], trace, version, undefined, remembered);
      expect([judgement, remembered]).toEqual([judge(cases[index], trace, version, undefined, tested), tested]);
      judgements.push(judgement);
    }
  }
  const passes = judgements.filter(({ verdict }) => verdict === 'pass');
  expect(passes.length).toBeLessThan(judgements.length);
  expect(new Set(passes).size).toBeLessThan(passes.length / 2);
});
