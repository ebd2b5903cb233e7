import { expect, test } from 'vitest';
import { encodeResults } from '../../formats/results-codec.ts';
import { parseResults } from '../../formats/results-file.ts';
import { DEFECTS } from '../../judge/defects/index.ts';
import { everyVerdict } from '../../testing/sample-results.ts';
import { closedByUser, isClosedByUser } from './acceptance.ts';

const defect = DEFECTS.find(({ id }) => id === 'split-ping');
const closed = closedByUser(defect, [{ from: '8.0.0', fixedIn: '8.24.0' }], '8.24.0', 'Our patch.');

async function stored(one) {
  const text = [...encodeResults({ ...everyVerdict(), defects: [one] })].join('');
  return (await parseResults(text, 'f')).defects[0];
}

test('a range that the user closed stays so, however its text is worded', async () => {
  expect(isClosedByUser(await stored({ ...closed, impact: 'Other words.' }))).toBe(true);
});

test('words alone close nothing', async () => {
  expect(isClosedByUser(await stored({ ...defect, impact: 'Accepted by the defects file: no reason' }))).toBe(false);
});

test('results of 0.2.0, which have only the sentence, keep what the user closed', async () => {
  const impact = 'A ping is lost. Fixed in 8.24.0, by the defects file: Our patch.';
  expect(isClosedByUser(await stored({ ...defect, ranges: closed.ranges, impact }))).toBe(true);
});
