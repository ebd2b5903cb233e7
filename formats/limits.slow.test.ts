// Files at the limits that docs/cases.md gives, and just past them.
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { scratchFolder } from '../testing/scratch.ts';
import { put } from '../testing/targets.ts';
import { readCaseFile } from './case-file.ts';
import { readTextFile } from './text-file.ts';

const saved = (content) => put(join(scratchFolder(), 'cases.yaml'), content);
const read = (content) => readCaseFile(saved(content));
afterEach(() => vi.restoreAllMocks());

/** One frame, with a header of ten bytes, that is cut at each of `count` places. */
const cutInto = (count, cuts) =>
  `id: a\nclient: {driver: recv}\nsend: [binary: {size: ${count + 1 - 10}}]\ncuts: ${cuts(count)}`;

test.each([
  ['every', () => 'every'],
  ['a list', (count) => `[${Array.from({ length: count }, (_, i) => i + 1)}]`],
])('200,000 cuts are taken as %s, and one more is refused', async (_, cuts) => {
  expect((await read(cutInto(200_000, cuts)))[0].script.cuts).toHaveLength(200_000);
  await expect(read(cutInto(200_001, cuts))).rejects.toThrow(/200001/);
});

test.each(['\n', ' \n', '\r'])('millions of blank lines (%j) are refused', async (blank) => {
  await expect(read(`${blank.repeat(4_000_000)}id: a`)).rejects.toThrow(':500001: there are more than 500000 lines');
});

test('a lack of memory is not taken for a wrong encoding', async () => {
  const path = saved('{}');
  vi.spyOn(Buffer, 'concat').mockImplementationOnce(() => {
    throw new RangeError('Array buffer allocation failed');
  });
  await expect(readTextFile(path, 'results file', {})).rejects.toThrow('is too large for the memory that is free');
});
