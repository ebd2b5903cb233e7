import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { RELEASES } from '../../fixtures/releases.ts';
import { compareReleases } from '../../model/release.ts';
import { catalogue } from '../../suites/catalogue.ts';
import { undetectedCorruptions } from '../../testing/traces.ts';
import { SIGNED_DEFECTS } from '../judge/signatures.ts';
import { judge } from '../judge.ts';
import { DEFECTS } from './index.ts';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const cases = new Map(catalogue().map((testCase) => [testCase.id, testCase]));
const recorded = JSON.parse(read('traces/witnesses.json'));
const versions = RELEASES.map(({ version }) => version);

it('has one signature for each defect, and no other', () => {
  expect(SIGNED_DEFECTS.toSorted()).toEqual(DEFECTS.map(({ id }) => id).sort());
});

describe.each(DEFECTS)('$id', ({ id, title, ranges, witness, workaround }) => {
  it('names real releases in order, real cases, and has a recorded witness', () => {
    const bounds = ranges.flatMap(({ from, fixedIn }) => (fixedIn ? [from, fixedIn] : [from]));
    expect(versions.filter((version) => bounds.includes(version))).toEqual(bounds);
    expect([witness, workaround?.provedBy ?? witness].filter((name) => !cases.has(name))).toEqual([]);
    expect(recorded).toContainEqual(expect.objectContaining({ defect: id, id: witness }));
  });

  it('has its row in the docs', () => {
    const spans = ranges.map(({ from, fixedIn }) => {
      const last = fixedIn && versions.findLast((version) => compareReleases(version, fixedIn) < 0);
      return !last ? `${from} on` : last === from ? from : `${from} to ${last}`;
    });
    expect(read('../docs/defects.md')).toContain(`| \`${id}\` | ${title} | ${spans.join(', and ')} |`);
  });
});

describe.each(recorded)('the trace of $id on $version', ({ defect, version, id, verdict, trace }) => {
  const testCase = cases.get(id);

  it(`is ${verdict} by ${defect}, and a fail without it`, () => {
    expect(judge(testCase, trace, version)).toMatchObject({ verdict, defects: expect.arrayContaining([defect]) });
    const others = DEFECTS.filter((each) => each.id !== defect && each.id !== 'first-decoder-loses-track');
    expect(judge(testCase, trace, version, others).verdict).toBe('fail');
  });

  if (!judge(testCase, trace, version).unjudged) {
    it('is a fail with any field corrupted', () => expect(undetectedCorruptions(testCase, trace, version)).toEqual([]));
  }
});
