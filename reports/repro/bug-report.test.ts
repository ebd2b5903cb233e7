import { expect, test } from 'vitest';
import { RELEASES } from '../../fixtures/releases.ts';
import { DEFECTS } from '../../judge/defects/index.ts';
import { RULES } from '../../judge/rules.ts';
import { chunk } from '../../testing/traces.ts';
import { renderBugReport } from './bug-report.ts';

const testCase = {
  id: 'a',
  about: '',
  script: { frames: [{ opcode: 1, fin: true, payload: { text: '````' } }] },
  client: { driver: 'recv' },
};

function report(rule, { trace = { transfers: [] }, defect, version = '8.11.1', history = {}, program } = {}) {
  const violations = [{ rule, field: 'len', expected: '4', observed: '0', defect }];
  return renderBugReport(
    { rules: RULES, defects: DEFECTS, releases: RELEASES },
    {
      testCase,
      library: { version, versionString: `libcurl/${version}\n# heading`, system: 'Linux' },
      result: { id: 'a', verdict: defect ? 'known' : 'fail', violations, trace },
      violations,
      history,
      program: program ?? { source: 'int main;\n', buildWith: 'cc repro.c', output: 'WRONG\n' },
    },
  );
}

const withChunk = (len) => ({ transfers: [{ events: [chunk('abc', 1, 0, 0, { record: { len } })] }] });

test.each([
  ['a hang', { transfers: [], death: { kind: 'hang', detail: '' } }],
  ['a len beyond its chunk', withChunk(4)],
])('%s is pointed to the private disclosure process, before anything else', (_, trace) => {
  const [first] = report('len-is-chunk-size', { trace }).split('\n');
  expect(first).toMatch(/Do not file this in public.*curl\.se\/dev\/vuln-disclosure\.html/);
});

test('a len that is too small is no secret', () => {
  expect(report('len-is-chunk-size', { trace: withChunk(0) })).not.toContain('privately');
});

test.each([
  ['len-is-chunk-size', /libcurl promises this in \[curl_ws_meta\(3\)\].*since 8\.12\.0, which is later than this/],
  ['ping-whole-or-hidden', /This is our reading of \[libcurl-ws\(3\)\]/],
  ['masked-frame-rejected', /\[RFC 6455, 5\.1\]\S+ requires this/],
  ['pong-echoes-ping', /comes from \[RFC 6455, 5\.5\.3\]\S+ libcurl-ws\(3\) promises the same from 8\.12\.0/],
])('it says whose promise %s is', (rule, words) => {
  expect(report(rule)).toMatch(words);
});

test.each([
  [{ defect: 'large-buffer-repeats-record', version: '8.23.0' }, '8.21.0. First bad release: 8.22.0. Not fixed.'],
  [{ defect: 'large-buffer-repeats-record' }, '8.5.0. First bad release: 8.6.0. Fixed in 8.13.0.'],
  [{ defect: 'split-ping' }, 'none. First bad release: 7.86.0'],
  [{ history: { lastGood: '8.9.1', firstBad: '8.10.0' } }, '8.9.1. First bad release: 8.10.0.'],
  [{ history: { lastGood: '8.11.1' } }, '8.11.1. First bad release: none, so it came with this build.'],
])('it names the last good and the first bad release of %j', (options, words) => {
  expect(report('age-is-zero', options)).toContain(`Last good release: ${words}`);
});

test('a long program is left for an attachment', () => {
  const text = report('age-is-zero', {
    program: { source: 'int a;\n'.repeat(400), buildWith: 'cc repro.c', output: 'WRONG' },
  });
  expect(text).toContain('has 400 lines');
  expect(text).not.toContain('int a;');
});

test('text cannot leave its code block', () => {
  expect(report('age-is-zero')).toContain('`````text\nServer: TEXT "````"');
  expect(report('age-is-zero')).not.toMatch(/^# heading/m);
});
