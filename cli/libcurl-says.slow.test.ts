// libcurl's own words: its message beside a code, and its trace. They are shown, and never judged or compared.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { diffResults, rejudge } from '../api/results.ts';
import { run } from '../api/run.ts';
import { judge } from '../judge/judge.ts';
import { catalogue } from '../suites/catalogue.ts';
import { cli } from '../testing/cli.ts';
import { only, runOn } from '../testing/programs.ts';

// Under curl_easy_perform the server runs beside libcurl, so the events of two runs may come in different orders.
const CASE = 'fragments/text-pong-in-gap-1/multi';
const MESSAGE = /RECV_ERROR \(56\).*WS: invalid first byte: 80/;

test('the message stands beside its code in the terminal and in each CI report', async () => {
  const { status, stdout, cwd } = await runOn(['8.14.0', ...only(CASE), '--as-version', '8.14.1']);
  expect(status).toBe(1);
  const reports = ['summary.md', 'junit.xml', 'results.tap'].map((name) =>
    readFileSync(join(cwd, 'reports/latest', name), 'utf8'),
  );
  for (const text of [stdout, ...reports]) expect(text).toMatch(MESSAGE);
});

test('show --verbose adds the trace in its place, and changes nothing else', async () => {
  const [plain, verbose] = await Promise.all([[], ['--verbose']].map((more) => cli(['show', CASE, '8.14.0', ...more])));
  expect(plain.stdout).toMatch(MESSAGE);
  expect(verbose.stdout).toMatch(
    /^ {2}trace .*101.*chunk of 3 bytes "one".*^ {2}trace .*invalid first byte.*ends with/ms,
  );
  expect(verbose.stdout.replace(/^ {2}trace .*\n/gm, '')).toBe(plain.stdout);
});

test.each(['pressure/one-frame/callback', 'pressure/one-frame/multi+tls', 'pressure/raw/socket+raw'])(
  'show --verbose sees that a send waits for room, though libcurl writes its trace meanwhile: %s',
  async (id) => {
    const { status, stdout } = await cli(['show', id, '8.23.0', '--verbose']);
    expect(stdout).toMatch(/^ {2}trace .*has waited for libcurl's socket to be full$.*^ {2}verdict +pass$/ms);
    expect(status).toBe(0);
  },
);

test('other messages and a trace between any two events change no judgement, and no comparison', async () => {
  const cases = catalogue().filter((_, index) => index % 37 === 0);
  const results = await run({ targets: ['8.16.0'], cases, jobs: 1 });
  const chatty = structuredClone(results);
  for (const trace of new Set(chatty.libraries[0].results.flatMap((result) => result.trace ?? []))) {
    for (const transfer of trace.transfers) {
      transfer.events = transfer.events.flatMap((event) => [
        { is: 'debug', text: 'a line' },
        'code' in event ? { ...event, message: 'other words' } : event,
      ]);
    }
  }
  const moved = (key, value) => {
    const after = (event) => (event < 0 ? event : 2 * event + 1);
    if (key === 'event' || key === 'heard') return after(value);
    return key === 'at' ? value.map(([event, frame]) => [after(event), frame]) : value;
  };
  const judgements = ({ libraries: [library] }) =>
    library.results.map(({ trace }, at) => trace && judge(cases[at], trace, '8.16.0'));
  expect(judgements(results).filter((each) => each?.violations).length).toBeGreaterThan(5);
  expect(JSON.stringify(judgements(chatty))).toBe(JSON.stringify(judgements(results), moved));
  expect(diffResults(results, rejudge(chatty)).comparisons).toMatchObject([{ worse: [], better: [], changed: [] }]);
});
