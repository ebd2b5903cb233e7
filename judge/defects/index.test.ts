import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { RELEASES } from '../../fixtures/releases.ts';
import { affects } from '../../model/results/defect.ts';
import { compareReleases } from '../../model/results/release.ts';
import { catalogue } from '../../suites/catalogue.ts';
import { undetectedCorruptions } from '../../testing/traces.ts';
import { judge } from '../judge.ts';
import { DEFECTS, KNOWN_DEFECTS } from './index.ts';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const cases = new Map(catalogue().map((testCase) => [testCase.id, testCase]));
const recorded = JSON.parse(read('../../fixtures/traces/witnesses.json'));
const versions = RELEASES.map(({ version }) => version);

it('lists each file of this folder, under the id that is its name', () => {
  const files = readdirSync(new URL('.', import.meta.url)).filter((name) => /^(?!index\.).*\.ts$/.test(name));
  expect(DEFECTS.map(({ id }) => `${id}.ts`).sort()).toEqual(files.sort());
});

it('has no file that imports another defect', () => {
  const imports = DEFECTS.flatMap(({ id }) => read(`${id}.ts`).match(/(?<=from '\.\/)(?!shared\/)[^']+/g) ?? []);
  expect(imports).toEqual([]);
});

it('is named by no check, and not by the aligner', () => {
  const source = ['../checks/', '../aligner/']
    .flatMap((folder) => readdirSync(new URL(folder, import.meta.url)).map((name) => read(folder + name)))
    .join();
  expect(DEFECTS.filter(({ id }) => source.includes(id))).toEqual([]);
});

it('gives the tables of docs/defects.md (vitest -u writes them)', async () => {
  const row = ({ id, title, ranges }) => {
    const spans = ranges.map(({ from, fixedIn }) => {
      const last = fixedIn && versions.findLast((version) => compareReleases(version, fixedIn) < 0);
      return !last ? `${from} on` : last === from ? from : `${from} to ${last}`;
    });
    return `| \`${id}\` | ${title} | ${spans.join(', and ')} |\n`;
  };
  const isMeasured = (defect) => RELEASES.some(({ version, measured }) => measured && affects(defect, version));
  const tables = [DEFECTS.filter(isMeasured), DEFECTS.filter((defect) => !isMeasured(defect))];
  const page = read('../../docs/defects.md').replace(
    /(?<=\| id \| what goes wrong \| releases \|\n\|---\|---\|---\|\n)(\|.*\n)*/g,
    () => tables.shift().map(row).join(''),
  );
  expect(tables).toEqual([]);
  await expect(page).toMatchFileSnapshot('../../docs/defects.md');
});

describe.each(DEFECTS)('$id', ({ ranges, witness, workaround }) => {
  it('names real releases in order, and real cases', () => {
    const bounds = ranges.flatMap(({ from, fixedIn }) => (fixedIn ? [from, fixedIn] : [from]));
    expect(versions.filter((version) => bounds.includes(version))).toEqual(bounds);
    expect([witness, workaround?.provedBy ?? witness].filter((name) => !cases.has(name))).toEqual([]);
  });
});

describe.each(recorded)('the trace of $id on $version', ({ defect, version, id, verdict, trace }) => {
  const testCase = cases.get(id);

  it(`is ${verdict} by ${defect}, and a fail without it`, () => {
    expect(judge(testCase, trace, version)).toMatchObject({ verdict, defects: expect.arrayContaining([defect]) });
    const others = DEFECTS.filter((each) => each.id !== defect && each.id !== 'first-decoder-loses-track');
    expect(judge(testCase, trace, version, others).verdict).toBe('fail');
  });

  it('breaks the rules that it names', () => {
    const broken = judge(testCase, trace, version).violations.filter((violation) => violation.defect === defect);
    const { rules } = KNOWN_DEFECTS.find((each) => each.id === defect);
    expect(rules).toEqual(expect.arrayContaining(broken.map(({ rule }) => rule)));
  });

  if (!KNOWN_DEFECTS.find((each) => each.id === defect).fitsAnything) {
    it('still names it once its range is closed', () => {
      const others = DEFECTS.filter((each) => each.id !== 'first-decoder-loses-track');
      const closed = others.map((each) => (each.id === defect ? { ...each, ranges: [] } : each));
      expect(judge(testCase, trace, version, closed)).toMatchObject({ verdict: 'fail', outOfRange: [defect] });
    });
  }

  if (!judge(testCase, trace, version).unjudged) {
    it('is a fail with any field corrupted', () => expect(undetectedCorruptions(testCase, trace, version)).toEqual([]));
  }
});
