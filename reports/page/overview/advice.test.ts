import { expect, test } from 'vitest';
import { acceptedDefect } from '../../../model/results/acceptance.ts';
import { USES } from '../../../model/results/defect.ts';
import { adviceComplaints } from '../../../testing/advice-check.ts';
import {
  BAD_PONG,
  defectOf,
  libraryOf,
  PLAIN,
  sampleReport,
  sampleResults,
  WRONG_OFFSET,
} from '../../../testing/page-sample.ts';
import { advise, touching } from './advice.ts';
import { columnsOf } from './columns.ts';
import { groupedUses, USE_GROUPS } from './groups.ts';
import { choicesOf } from './needs.ts';

async function adviceFor(uses, fields = {}, drivers = []) {
  const report = await sampleReport(fields);
  const { spans, left, newer, avoid, statuses } = advise(
    touching(report.defects, { uses, drivers }),
    columnsOf(report),
  );
  return {
    spans: spans.map((span) => `${span[0].name}..${span.at(-1).name}`),
    left: left.map(({ id }) => id),
    newer: newer.map(({ column }) => column.name),
    avoid: avoid.map(({ from, fixedIn = '' }) => `${from}..${fixedIn}`),
    counts: Object.fromEntries(statuses.map(({ column, defects }) => [column.name, defects.length])),
  };
}

test('a span never starts on an unmeasured release, and the guard refuses those before it', async () => {
  expect(await adviceFor([])).toMatchObject({ spans: ['8.12.1..8.23.0'], avoid: ['0.0.0..8.12.1'], newer: [] });
});

test('a defect counts where it was only unpromised', async () => {
  expect(await adviceFor(['fragments'])).toMatchObject({ spans: ['8.13.0..8.23.0'], left: [] });
});

test('a defect that came back makes newer releases worse, for its drivers only', async () => {
  expect(await adviceFor(['large-buffer'])).toMatchObject({ spans: ['8.13.0..8.16.0'], newer: ['8.22.0', '8.23.0'] });
  expect((await adviceFor(['large-buffer'])).avoid).toEqual(['0.0.0..8.13.0', '8.22.0..']);
  expect(await adviceFor(['large-buffer'], {}, ['recv'])).toMatchObject({ spans: ['8.12.1..8.23.0'] });
  expect(await adviceFor(['large-buffer'], {}, ['recv', 'multi'])).toMatchObject({ spans: ['8.13.0..8.16.0'] });
});

test('with an unfixed defect, the answer is the releases that have no other', async () => {
  expect(await adviceFor(['pings', 'fragments'])).toMatchObject({ spans: ['8.13.0..8.23.0'], left: ['split-ping'] });
});

test('a defect needs all of its uses', async () => {
  const defects = [defectOf('both', { ranges: [{ from: '8.7.1' }], uses: ['pings', 'pausing'] })];
  expect((await adviceFor(['pings'], { defects })).left).toEqual([]);
  expect((await adviceFor(['pings', 'pausing'], { defects })).left).toEqual(['both']);
});

test('two defects with workarounds beat one without', async () => {
  const old = { ranges: [{ from: '8.7.1', fixedIn: '8.22.0' }] };
  const defects = [
    defectOf('a', old),
    defectOf('b', old),
    defectOf('c', { ranges: [{ from: '8.22.0' }], workaround: null }),
  ];
  expect(await adviceFor([], { defects })).toMatchObject({ spans: ['8.12.1..8.16.0'], left: ['a', 'b'] });
});

test('a release with a new or an accepted failure is not recommended', async () => {
  const spans = ['8.12.1..8.13.0', '8.22.0..8.23.0'];
  expect(await adviceFor([], { libraries: [libraryOf('8.16.0', [WRONG_OFFSET])] })).toMatchObject({ spans });
  const libraries = [libraryOf('8.16.0', [{ ...WRONG_OFFSET, verdict: 'known', defects: ['accepted-1'] }])];
  const defects = [acceptedDefect('accepted-1', 'for now', PLAIN)];
  expect(await adviceFor([], { libraries, defects }, ['recv'])).toMatchObject({ spans });
});

test('a backport helps that build, and not its release or another build of it', async () => {
  const system = (fixed) => libraryOf('8.12.1', [], { target: 'system', fixed });
  const { counts, spans } = await adviceFor(['fragments'], { libraries: [system(['old-cont']), system([])] });
  expect(counts).toMatchObject({ '8.12.1': 1, '8.12.1 system': 0, '8.12.1 system #2': 1 });
  expect(spans).toEqual(['8.13.0..8.23.0']);
});

test('a release newer than the list joins it, with the unfixed defects', async () => {
  const advice = await adviceFor(['pings'], { libraries: [libraryOf('8.24.0')] });
  expect(advice).toMatchObject({ spans: ['8.12.1..8.24.0'], left: ['split-ping'] });
});

test('control frames inside a message mean that there are fragments', async () => {
  expect(await adviceFor(['control-between-fragments'])).toMatchObject({ spans: ['8.13.0..8.23.0'] });
});

test('a workaround counts only from its release on, and only where its case holds', async () => {
  const workaround = { text: '', provedBy: PLAIN, from: '8.16.0' };
  const defects = [defectOf('split-ping', { ranges: [{ from: '8.7.1' }], workaround })];
  expect(await adviceFor([], { defects })).toMatchObject({ spans: ['8.16.0..8.23.0'] });
  const libraries = [libraryOf('8.23.0', [{ id: PLAIN, verdict: 'skip' }])];
  expect(await adviceFor([], { defects, libraries })).toMatchObject({ spans: ['8.16.0..8.22.0'] });
});

test('a defect that another sets off touches only where that one does', async () => {
  const alsoAfter = { defect: 'first', uses: ['pausing'] };
  const defects = [
    defectOf('first', { ranges: [{ from: '8.13.0', fixedIn: '8.16.0' }], uses: ['pings'] }),
    defectOf('second', { ranges: [{ from: '8.7.1' }], uses: ['pausing', 'bad-peers'], alsoAfter }),
  ];
  expect((await adviceFor(['pings', 'pausing'], { defects })).counts).toMatchObject({ '8.12.1': 0, '8.13.0': 2 });
  expect((await adviceFor(['pings'], { defects })).counts).toMatchObject({ '8.13.0': 1 });
});

// suites/releases.slow.test.ts makes this check on the real releases.
test.for([
  ['shows split-ping, and its ticks (pings) do not', { uses: ['pings', 'pausing'] }],
  ['shows split-ping, and its ticks (pings) do not', { drivers: ['multi'] }],
  ['8.16.0 is advised, and shows split-ping', { ranges: [{ from: '8.22.0' }] }],
  ['8.16.0 shows split-ping, and is not said to have it', { ranges: [{ from: '8.22.0' }] }],
  ['the workaround for split-ping does not work on 8.16.0', { workaround: { text: '', provedBy: BAD_PONG.id } }],
])('the check against measurements finds that %s', async ([complaint, wrong]) => {
  const complaints = async (fields) => {
    const defects = [defectOf('split-ping', { ranges: [{ from: '8.7.1' }], uses: ['pings'], ...fields })];
    return (await adviceComplaints(sampleResults({ defects, libraries: [libraryOf('8.16.0', [BAD_PONG])] }))).join();
  };
  expect(await complaints({})).not.toContain(complaint);
  expect(await complaints(wrong)).toContain(complaint);
});

test("a program's cases add no way of receiving, which would only look safe", () => {
  const { driver } = choicesOf({ defects: [], cases: [{ driver: 'program' }, { driver: 'recv' }] });
  expect([...driver.keys()]).toEqual(['recv']);
});

test('the check finds a defect that a release does not show, however many ticks it takes', async () => {
  const defects = [defectOf('rare', { ranges: [{ from: '8.7.1' }], uses: ['pings', 'pausing', 'proxy', 'uploading'] })];
  const complaints = await adviceComplaints(sampleResults({ defects, libraries: [libraryOf('8.16.0')] }));
  expect(complaints).toContain('8.16.0 is said to have rare, and does not show it');
});

test('each tick stands in one group, and one of a later version in a group of its own', () => {
  expect(USE_GROUPS.flatMap(([, uses]) => uses).sort()).toEqual(Object.keys(USES).sort());
  const { use } = choicesOf({ defects: [defectOf('a', { uses: ['later'] })], cases: [] });
  expect(groupedUses(use).at(-1)).toEqual(['Other', new Map([['later', 'later']])]);
});
