import { expect, test } from 'vitest';
import { PARTIAL } from '../../../model/text/wording.ts';
import { libraryOf, PLAIN, sampleReport, WRONG_OFFSET } from '../../../testing/page-sample.ts';
import { headlineOf } from './headline.ts';

const failing = { libraries: [libraryOf('8.16.0', [WRONG_OFFSET])] };
const only = (fields) => ({ libraries: [libraryOf('8.16.0', [], fields)] });
const diffOf = (fields) => ({
  comparisons: [{ after: { index: 0 }, worse: [], better: [], changed: [], onlyAfter: [], lost: [], ...fields }],
  onlyBefore: [],
  onlyAfter: [],
  uncomparedFailures: [],
});
const uneven = {
  libraries: [libraryOf('8.16.0'), libraryOf('8.23.0', [], { results: [{ id: PLAIN, verdict: 'pass' }] })],
};

test.for([
  ['Nothing is newly wrong', 'pass', {}],
  ['1 case fails', 'fail', failing],
  ['1 case fails; only 3 of 2,000 cases ran', 'fail', { ...failing, selectedFrom: 2000 }],
  [PARTIAL, 'error', { partial: true }],
  [
    'Nothing is newly wrong, but only 3 of 9 cases ran: this is shard 2 of 3',
    'pass',
    { shard: { index: 2, count: 3 }, selectedFrom: 9 },
  ],
  ['Nothing is newly wrong, but only 1 of 3 cases ran on 8.23.0', 'pass', uneven],
  ['1 case could not be run', 'error', { libraries: [libraryOf('8.16.0', [{ id: PLAIN, verdict: 'error' }])] }],
  [/^Nothing ran, because there is no WebSocket support/, 'skip', only({ protocols: [], results: [] })],
  ['Nothing is worse than the baseline', 'pass', {}, diffOf({})],
  ['Nothing is worse than the baseline, but 1 case still fails', 'pass', failing, diffOf({})],
  ['Worse than the baseline: wss support is lost', 'fail', {}, diffOf({ lost: ['wss'] })],
])('%s', async ([text, tone, fields, diff]) => {
  const headline = headlineOf(await sampleReport(fields, diff));
  expect(headline).toMatchObject({ text: typeof text === 'string' ? text : expect.stringMatching(text), tone });
});
