import { expect, test } from 'vitest';
import { defectOf, sampleReport } from '../../../testing/page-sample.ts';
import { columnsOf } from './columns.ts';
import { planFor } from './plan.ts';

const ALL = ['callback', 'multi', 'recv', 'easyrecv'];
const defect = (id, uses, inPlace, more) =>
  defectOf(id, {
    ranges: [{ from: '8.7.1' }],
    drivers: ALL,
    uses,
    workaround: { text: `avoid ${id}`, provedBy: '', inPlace },
    ...more,
  });

async function planOn(defects, uses, drivers = ['multi']) {
  const report = await sampleReport({ defects });
  const column = columnsOf(report).find(({ name }) => name === '8.23.0');
  const { steps, left, provedBy } = planFor({ uses, drivers }, column, report);
  return { steps, left: left.map(({ id }) => id), provedBy };
}

test('a plan takes the workaround of a defect that another workaround leads into', async () => {
  const defects = [defect('pongs', ['pings'], { ownPongs: true }), defect('sends', ['sending-messages'], {})];
  expect(await planOn(defects, ['pings'])).toEqual({
    steps: [expect.stringContaining('NOAUTOPONG'), 'avoid sends'],
    left: [],
    provedBy: [],
  });
});

test('giving up a use does not help where the defect comes without it too', async () => {
  const alsoUnder = { drivers: ALL, uses: ['proxy'] };
  const defects = [defect('both', ['large-buffer'], { without: 'large-buffer' }, { alsoUnder })];
  expect(await planOn(defects, ['large-buffer'])).toEqual({
    steps: ['avoid both'],
    left: [],
    provedBy: ['single/text/multi'],
  });
  expect(await planOn(defects, ['large-buffer', 'proxy'])).toMatchObject({ left: ['both'], provedBy: [] });
});

test('another way of receiving is advised only where it is free of the defects', async () => {
  const defects = [defect('one', ['fragments'], undefined, { drivers: ['multi', 'recv'] })];
  expect(await planOn(defects, ['fragments'])).toEqual({
    steps: [expect.stringContaining('under curl_easy_perform')],
    left: [],
    provedBy: ['fragments/text-in-two/callback'],
  });
});
