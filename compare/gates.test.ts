import { expect, test } from 'vitest';
import { withFindings } from '../api/findings.ts';
import {
  errored,
  failed,
  known,
  passed,
  resultsOf,
  sampleDefect,
  sampleLibrary,
  sampleResults,
  skipped,
} from '../testing/sample-results.ts';
import { compareResults } from './compare-results.ts';
import { conclude, exitStatus, NO_GATES, readGates } from './gates.ts';

const DEFECTS = [sampleDefect('bug', { cves: ['CVE-2025-1'] })];
const WITNESS = 't/witness';
const noWebSocket = sampleLibrary([skipped(WITNESS)], { version: '8.7.1', protocols: [] });
const good = sampleLibrary([passed(WITNESS)]);
const failing = resultsOf(failed(WITNESS));

test.each([
  [0, 'known defects', resultsOf(known('t/a', 'bug'), skipped('t/b')), {}],
  [1, 'a failure, before an error', resultsOf(failed('t/a'), errored('t/b')), {}],
  [2, 'an error, before nothing having run', resultsOf(errored('t/a'), skipped('t/b')), {}],
  [2, 'partial results', { ...resultsOf(passed('t/a')), partial: true }, {}],
  [77, 'only skips', resultsOf(skipped('t/a')), {}],
  [77, 'no WebSocket support', sampleResults([noWebSocket]), {}],
  [0, 'no WebSocket support in one of two', sampleResults([noWebSocket, good]), { fixed: ['bug'] }],
  [1, '--strict and a known defect', resultsOf(known('t/a', 'bug')), { strict: true }],
  [
    0,
    '--strict and what is unpromised',
    resultsOf({ ...known('t/a', 'bug'), verdict: 'unpromised' }),
    { strict: true },
  ],
  [0, 'a failure that the baseline has', failing, { baseline: failing }],
  [
    1,
    'a failure that the baseline lacks',
    resultsOf(passed('t/a'), failed('t/b')),
    { baseline: resultsOf(passed('t/a')) },
  ],
  [
    0,
    'a known defect that it lacks',
    resultsOf(passed('t/a'), known('t/b', 'bug')),
    { baseline: resultsOf(passed('t/a')) },
  ],
  [1, 'a failure that the baseline has, with --strict', failing, { baseline: failing, strict: true }],
  [1, 'support that the baseline had', sampleResults([noWebSocket]), { baseline: sampleResults([good]) }],
  [1, '--require, before 77', sampleResults([noWebSocket]), { features: ['ws'] }],
  [1, '--require, for each library', sampleResults([good, { ...good, protocols: ['ws'] }]), { features: ['ws,WSS'] }],
  [0, '--require, met', sampleResults([good]), { features: ['ws', 'wss'] }],
  [0, '--require-fixed, met', sampleResults([good]), { fixed: ['bug'] }],
  [1, '--require-fixed by CVE, half fixed', resultsOf(passed(WITNESS), known('t/a', 'bug')), { fixed: ['cve-2025-1'] }],
  [
    1,
    '--require-fixed, unpromised',
    resultsOf({ ...known(WITNESS, 'bug'), verdict: 'unpromised' }),
    { fixed: ['bug'] },
  ],
  [1, '--require-fixed, a failure that the baseline excuses', failing, { fixed: ['bug'], baseline: failing }],
  [1, '--require-fixed, an accepted failure', resultsOf(known(WITNESS, 'accepted-1')), { fixed: ['bug'] }],
  [2, '--require-fixed, witness not selected', resultsOf(passed('t/a')), { fixed: ['bug'] }],
  [
    2,
    '--require-fixed, witness partly unjudged',
    resultsOf({ ...known(WITNESS, 'x'), unjudged: 1 }),
    { fixed: ['bug'] },
  ],
  [2, '--require-fixed, witness skipped', sampleResults([noWebSocket]), { fixed: ['bug'] }],
])('%i for %s', (status, _, results, { strict = false, features = [], fixed = [], baseline }) => {
  const reasons = conclude(
    withFindings({ ...results, defects: DEFECTS }),
    readGates(strict, features, fixed, DEFECTS),
    baseline && compareResults(baseline, results),
  );
  expect(exitStatus(reasons)).toBe(status);
  expect(reasons.find((reason) => reason.status === status).text).toMatch(/[\w)]\.$/);
});

test('a fix is not called proved beside failures that it may have caused', () => {
  const results = withFindings({ ...resultsOf(passed(WITNESS), failed('t/a')), defects: DEFECTS });
  const textsFor = (diff) => conclude(results, readGates(false, [], ['bug'], DEFECTS), diff).map(({ text }) => text);
  expect(textsFor()).toContain('--require-fixed bug: libcurl 8.14.0 shows it in no case, but fails 1 case.');
  expect(textsFor(compareResults(results, results))).toContain('--require-fixed bug: libcurl 8.14.0 is free of it.');
});

test.each([
  ['1 of 2 cases on 1 library (1 skipped)', [sampleLibrary([passed('t/a'), skipped('t/b')])]],
  ['1 case on 1 of 2 libraries', [noWebSocket, good]],
  [
    '1 to 2 cases on 2 libraries (up to 1 skipped)',
    [sampleLibrary([passed('t/a'), skipped('t/b')]), sampleLibrary([passed('t/a'), passed('t/b')])],
  ],
])('counts only what ran: %s', (scope, libraries) => {
  expect(conclude(sampleResults(libraries), NO_GATES)).toEqual([{ status: 0, text: `No new failure in ${scope}.` }]);
});

test('a gate that names nothing is bad usage', () => {
  expect(() => readGates(false, ['http3'], [], DEFECTS)).toThrow('--require does not know "http3"');
  expect(() => readGates(false, [], ['bgu'], DEFECTS)).toThrow(
    expect.objectContaining({ remedy: expect.stringContaining('Did you mean "bug"?') }),
  );
});
