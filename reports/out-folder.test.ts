import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeReports } from '../api/reports.ts';
import { everyVerdict, passed, resultsOf } from '../testing/sample-results.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { checkInputs, checkOutFolder, discard, replaceReports, setAside } from './out-folder.ts';

const NAMES = ['index.html', 'junit.xml', 'results.json', 'results.tap', 'summary.md'];
const contents = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

function withReports() {
  const folder = join(scratchFolder(), 'a', 'b');
  writeReports(folder, everyVerdict());
  return folder;
}

test('our own reports are replaced, and other files are left alone', () => {
  const folder = withReports();
  writeFileSync(join(folder, 'notes.txt'), 'mine');
  const before = contents(folder);
  writeReports(folder, resultsOf(passed('t/other')));
  const after = contents(folder);
  expect(Object.keys(after)).toEqual(Object.keys(before));
  expect(Object.keys(after).filter((name) => after[name] !== before[name])).toEqual(NAMES);
});

test.each(NAMES)("a %s of somebody else's stops all writing", (name) => {
  const folder = withReports();
  writeFileSync(join(folder, name), '{"formatVersion": 1, "tool": "not curl-ws-conformance"}');
  const before = contents(folder);
  expect(() => writeReports(folder, resultsOf(passed('t/a')))).toThrow(`${join(folder, name)} is not a report`);
  expect(contents(folder)).toEqual(before);
});

test("a link or a folder under a report's name is not ours", () => {
  const [linked, nested] = [scratchFolder(), scratchFolder()];
  symlinkSync(join(withReports(), 'results.json'), join(linked, 'results.json'));
  mkdirSync(join(nested, 'index.html'));
  for (const folder of [linked, nested]) expect(() => checkOutFolder(folder)).toThrow('is not a report');
});

test('the baseline is known under any name', () => {
  const folder = withReports();
  const link = join(scratchFolder(), 'old.json');
  symlinkSync(join(folder, 'results.json'), link);
  expect(() => checkInputs(folder, [{ what: 'the baseline', path: link }])).toThrow('would replace the baseline');
});

test('only our own reports are set aside, and only those are discarded', () => {
  const folder = withReports();
  writeFileSync(join(folder, 'index.html'), 'mine');
  const { 'index.html': _, ...ours } = contents(folder);
  const aside = setAside(folder);
  expect(contents(aside.where)).toEqual(ours);
  expect(setAside(folder)).toBeUndefined();
  discard(aside);
  expect(contents(folder)).toEqual({ 'index.html': 'mine' });
});

test('a file in place of the folder is named', () => {
  const file = join(withReports(), 'junit.xml');
  expect(() => checkOutFolder(file)).toThrow(`cannot write the reports to ${file}: a part of the path is not a folder`);
});

test('no report is replaced until the last is written', () => {
  const folder = withReports();
  const before = contents(folder);
  function* failing() {
    yield 'x'.repeat(100_000);
    // This is what kill -9 would leave.
    expect(contents(folder)).toMatchObject(before);
    throw new Error('midway');
  }
  expect(() => replaceReports(folder, { 'results.json': () => ['new'], 'index.html': failing })).toThrow('midway');
  expect(contents(folder)).toEqual(before);
});

test('the drafts of a killed command are cleared away, and those of a running one are not', () => {
  const folder = withReports();
  const [dead, live] = [spawnSync('true').pid, process.pid].map((pid) => `.curl-ws-conformance-${pid}-0123abcd.tmp`);
  for (const name of [dead, live]) writeFileSync(join(folder, name), '');
  writeReports(folder, everyVerdict());
  expect(readdirSync(folder)).toEqual([live, ...NAMES]);
});
