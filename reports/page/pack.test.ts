import { expect, test } from 'vitest';
import { OPCODE } from '../../model/case/case.ts';
import { caseOf, chunk, frame, libraryOf, sampleResults, traceOf, WRONG_OFFSET } from '../../testing/page-sample.ts';
import { CASES_PER_BLOCK } from './data.ts';
import { pack } from './pack.ts';
import { unpack } from './unpack.ts';

const cases = Array.from({ length: 2 * CASES_PER_BLOCK + 1 }, (_, n) =>
  caseOf(`t/${n}/recv`, [frame(OPCODE.text, `é${n}`)]),
);
const passes = cases.map(({ id }, n) => ({ id, verdict: 'pass', trace: traceOf(chunk(n, 1)), placement: [[0]] }));

test('every case and result comes back, whatever their order and whichever are missing', async () => {
  const some = passes.flatMap(
    ({ id }, n) => [[{ ...WRONG_OFFSET, id }], [{ id, verdict: 'skip', reason: 'why' }], []][n % 3],
  );
  const libraries = [passes, some.toReversed()].map((results) => libraryOf('8.16.0', [], { results }));
  const { summary, detail } = await unpack(pack(sampleResults({ cases, libraries })));
  for (const [at, testCase] of cases.entries()) {
    const results = libraries.map((library) => library.results.find(({ id }) => id === testCase.id));
    expect(await detail(at)).toEqual({ testCase, results });
    const verdicts = summary.libraries.map(({ outcomes }) => summary.outcomes[outcomes[at]]?.verdict);
    expect(verdicts).toEqual(results.map((result) => result?.verdict));
  }
});

test('a script that cases share comes back with each, also in the next block', async () => {
  const sharing = cases.map((testCase, n) => ({ ...testCase, script: cases[n - (n % 5)].script }));
  const { detail } = await unpack(pack(sampleResults({ cases: sharing, libraries: [] })));
  for (const [at, testCase] of sharing.entries()) expect((await detail(at)).testCase).toEqual(testCase);
});

test('a trace that libraries share is stored once', () => {
  const trace = traceOf(...Array.from({ length: 2000 }, (_, n) => chunk(n, 1, n * n)));
  const library = libraryOf('8.16.0', [], { results: [{ ...passes[0], trace }] });
  const size = (count) => pack(sampleResults({ cases, libraries: Array(count).fill(library) })).length;
  expect(size(19)).toBeLessThan(1.1 * size(1));
});

test('whatever is odd about a chunk comes back', async () => {
  const plain = chunk(3, 1, 5, '9223372036854775807');
  const records = [null, ...[{ age: 1 }, { len: 4 }, { len: undefined }].map((odd) => ({ ...plain.record, ...odd }))];
  const oddities = [{ times: 9 }, { answer: 'pause' }, { peek: true }, { overrun: true }, { later: null }];
  const chunks = [...oddities, ...records.map((record) => ({ record }))].map((odd) => ({ ...plain, ...odd }));
  const trace = traceOf({ is: 'write', to: 7 }, plain, ...chunks);
  const libraries = [libraryOf('8.16.0', [], { results: [{ ...passes[0], trace }] })];
  const { detail } = await unpack(pack(sampleResults({ cases, libraries })));
  expect((await detail(0)).results[0].trace).toEqual(trace);
});
