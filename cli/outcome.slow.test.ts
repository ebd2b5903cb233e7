// One outcome: the exit status and every report say the same, whatever decided it.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { distFile } from '../model/package.ts';
import { lacksBrowser, openReport, textsOf, visit } from '../testing/browser.ts';
import { cli, scratchFolder, startProgram } from '../testing/cli.ts';
import { lacks } from '../testing/needs.ts';
import { REPORTS, smallCases, storedResults, wrappedLibrary } from '../testing/small-run.ts';

const cwd = scratchFolder();
const CASES = smallCases();
const read = (...path) => readFileSync(join(cwd, ...path), 'utf8');
const XSD = new URL('../testing/junit.xsd', import.meta.url).pathname;
const refusing = (text) => ({ status: 2, stderr: expect.stringContaining(text) });
const inShell = (script) =>
  startProgram('bash', ['-c', `curl-ws-conformance() { "$NODE" "$CLI" "$@"; }; ${script}`], {
    cwd,
    env: { NODE: process.execPath, CLI: distFile('cli.js'), TMPDIR: scratchFolder() },
  }).ended;

let broken: string;
/** BROKEN stands for a library that fails mine/binary, and CASES for the small cases. */
const command = (line) =>
  cli(
    line.split(' ').flatMap((word) => ({ BROKEN: broken, CASES })[word] ?? word),
    { cwd },
  );

function edited(run, name, change) {
  const stored = storedResults(join(cwd, run));
  change(stored.libraries[0], stored);
  writeFileSync(join(cwd, name), JSON.stringify(stored));
}

describe.skipIf(lacksBrowser || lacks('cc', 'prove', 'xmllint'))('with real libraries', () => {
  beforeAll(async () => {
    broken = await wrappedLibrary('copy.age = 1');
    const runs = { old: '8.12.1', good: '8.21.0', bad: 'BROKEN', text: '8.21.0 --only mine/text' };
    await Promise.all(Object.entries(runs).map(([out, target]) => command(`run ${target} CASES --out ${out}`)));
    for (const [out, target] of Object.entries({ advised: '8.23.0', unadvised: '8.14.1' })) {
      await command(`run ${target} --only upgrades/own-keep-alive/recv --out ${out}`);
    }
    edited('good', 'error.json', ({ results }) =>
      results.splice(0, 1, { id: 'mine/text', verdict: 'error', reason: 'no port' }),
    );
    edited('good', 'partial.json', (_, stored) => Object.assign(stored, { partial: true }));
  });

  test.for([
    [0, 'run 8.12.1 CASES', 'No new failure in 5 cases'],
    [1, 'run BROKEN CASES', '1 case fails'],
    [1, 'run 8.12.1 CASES --strict', '--strict: 1 case shows a known defect'],
    [0, 'run 8.21.0 CASES --strict --require ws,wss', 'No new failure'],
    [1, 'run 8.7.1 8.21.0 CASES --require ws', '--require: libcurl 8.7.1 has no support for ws'],
    [1, 'run 8.12.1 --only empty/text --require-fixed empty-frames-dropped', 'still shows it in'],
    [0, 'run 8.21.0 --only empty/text/callback --require-fixed empty-frames-dropped', 'is free of it'],
    [2, 'report good/results.json --require-fixed empty-frames-dropped', 'did not run its witness case'],
    [1, 'run 8.12.1 CASES --baseline good/results.json', 'Worse than the baseline: 1 case'],
    [1, 'report unadvised/results.json --baseline advised/results.json', 'Worse than the baseline: 1 case'],
    [1, 'run 8.7.1 CASES --baseline good/results.json', 'ws support is lost'],
    [0, 'report bad/results.json --baseline bad/results.json', 'Nothing is worse'],
    [1, 'report bad/results.json --baseline text/results.json', '1 case fails that the baseline lacks'],
    [1, 'run 8.21.0 BROKEN CASES --baseline good/results.json', '1 case fails that the baseline lacks'],
    [0, 'run 8.12.1 8.21.0 CASES --baseline text/results.json', 'Nothing is worse'],
    [1, 'report bad/results.json --baseline bad/results.json --strict', '1 case fails'],
    [2, 'run 8.21.0 CASES --only mine/tls --baseline text/results.json', 'no case in common'],
    [0, 'run 8.21.0 CASES --shard 1/2', 'No new failure in 3 of 5 cases'],
    [0, 'report old/results.json good/results.json --expect ["8.12.1","8.21.0"]', 'No new failure'],
    [2, 'report good/results.json --expect 8.12.1,8.21..8.22', 'no file has results for 8.12.1, 8.22.0'],
    [2, 'report error.json', '1 case could not be run'],
    [2, 'report partial.json', 'These results are partial'],
    [77, 'run 8.7.1 CASES', 'there is no WebSocket support'],
  ])('every format says %i for %s', async ([status, line, reason]) => {
    const out = scratchFolder();
    const ended = await command(`${line} --out ${out}`);
    const report = (name) => readFileSync(join(out, name), 'utf8');
    expect(ended.status).toBe(status);
    expect(ended.stdout + ended.stderr).toContain(reason);
    expect(storedResults(out).outcome.status).toBe(status);
    for (const name of ['results.json', 'junit.xml', 'results.tap', 'summary.md']) {
      expect(report(name), name).toContain(reason);
    }

    const isRed = status === 1 || status === 2;
    const xpath = 'concat(/*/@failures > 0, " ", count(//failure) > 0, " ", /*/@errors > 0)';
    const junit = spawnSync('xmllint', ['--schema', XSD, '--xpath', xpath, join(out, 'junit.xml')], {
      encoding: 'utf8',
    });
    expect(junit.stderr).toContain('validates');
    expect(junit.stdout.trim()).toBe(`${status === 1} ${status === 1} ${status === 2}`);
    expect(spawnSync('prove', ['--norc', '--exec', 'cat', join(out, 'results.tap')]).status !== 0).toBe(isRed);
    const [word, tone] = {
      0: ['✓ Passed', 'pass'],
      1: ['✕ Failed', 'fail'],
      2: ['! Incomplete', 'error'],
      77: ['– Skipped', 'skip'],
    }[status];
    expect(report('summary.md')).toContain(`**${word} (exit status ${status})**`);
    const page = await openReport(report('index.html'));
    expect(await page.getAttribute('.status', 'class')).toBe(`card status ${tone}`);
    expect(await page.textContent('.status')).toContain(status === 0 ? `${word} (exit status 0)` : reason);
  });

  test('diff says the same in each of its formats', async () => {
    const as = (format) => command(`diff good/results.json old/results.json --format ${format}`);
    expect((await as('markdown')).stdout).toContain('**✕ Failed (exit status 1)**');
    const page = await openReport((await as('html')).stdout);
    expect(await textsOf(page, '.status.fail h1')).toEqual(['✕ Worse than the baseline: 1 case']);
  });

  test('one case on a broken build says how few ran, and leaves untested rules without a tick', async () => {
    await command('run BROKEN --only single/text/callback --out one');
    const page = await openReport(read('one', 'index.html'));
    expect(await page.textContent('h1')).toMatch(/Nothing is newly wrong, but only 1 of \d,\d{3} cases ran$/);
    await visit(page, '#rules');
    const sign = async (rule) => (await textsOf(page, `tr:has(a:text-is("${rule}")) td`))[0];
    expect([await sign('payload-intact'), await sign('pong-echoes-ping')]).toEqual(['✓', '?']);
    expect(read('one', 'junit.xml')).toMatch(/name="single\/text\/callback" time="\d+\.\d{3}"/);
  });

  test.for([
    ['pass to known', 'old', 'good', 'KNOWN mine/fragments'],
    ['pass to fail', 'bad', 'good', 'FAIL mine/binary'],
    ['a lost advisory', 'unadvised', 'advised', 'no longer follows the advisory'],
  ])('"Run it again" shows %s, and replaces no report', async ([, now, before, shown]) => {
    await command(`report ${now}/results.json --baseline ${before}/results.json`);
    const whole = REPORTS.map((name) => read('reports', 'latest', name));
    const page = await openReport(read('reports', 'latest', 'index.html'), '#changes');
    await page.click('.changes a');
    const again = await page.textContent('.frame-table .code code');
    expect(read('reports', 'latest', 'results.tap')).toContain(again);
    expect(await inShell(again)).toMatchObject({ status: 1, stdout: expect.stringContaining(shown) });
    expect(REPORTS.map((name) => read('reports', 'latest', name))).toEqual(whole);
  });

  test('gzipped results are read wherever results are', async () => {
    const gzipped = gzipSync(read('bad', 'results.json'));
    writeFileSync(join(cwd, 'bad.json.gz'), gzipped);
    writeFileSync(join(cwd, 'cut.json.gz'), gzipped.subarray(0, 500));
    writeFileSync(join(cwd, 'gz.yaml'), 'accepted: [{cases: mine/binary, results: bad.json.gz, reason: reported}]');
    const lines = [
      'report bad.json.gz --baseline bad.json.gz --out gz1',
      'diff bad.json.gz bad.json.gz',
      'run BROKEN CASES --defects gz.yaml --out gz2',
    ];
    for (const line of lines) expect(await command(line), line).toMatchObject({ status: 0, stderr: '' });
    expect(await command('report cut.json.gz')).toMatchObject(refusing('cut.json.gz is truncated'));
  });

  test('the results that a defects file accepts are never replaced', async () => {
    writeFileSync(
      join(cwd, 'own.yaml'),
      'accepted: [{cases: mine/binary, results: bad/results.json, reason: reported}]',
    );
    const before = read('bad', 'results.json');
    expect(await command('run BROKEN CASES --defects own.yaml --out bad')).toMatchObject(
      refusing('that the defects file accepts'),
    );
    expect(read('bad', 'results.json')).toBe(before);
  });

  test('partial reports set whole ones aside, and replace partial ones', async () => {
    cpSync(join(cwd, 'good'), join(cwd, 'kept'), { recursive: true });
    const { stdout } = await command('report partial.json --out kept');
    await command('report partial.json --out kept');
    const aside = /are now in (.*)/.exec(stdout)[1];
    for (const name of REPORTS) expect(read(aside, name)).toBe(read('good', name));
    expect(readdirSync(join(cwd, 'kept'))).toHaveLength(REPORTS.length + 1);
  });

  test('a bad --expect is named, and writes nothing', async () => {
    expect(await command('report good/results.json --expect [8.1] --out none')).toMatchObject(
      refusing('--expect cannot be'),
    );
    expect(existsSync(join(cwd, 'none'))).toBe(false);
  });

  test("a backported fix shows in the build's own view, and not in its release's", async () => {
    await command('run 8.16.0 --only empty/text/callback --out fixed');
    edited('fixed', 'backport.json', (library) =>
      Object.assign(library, { target: '/opt/8.14.1/lib', version: '8.14.1' }),
    );
    await command('report backport.json --rejudge --out backport');
    const page = await openReport(read('backport', 'index.html'), '#overview?use=empty-frames');
    await page.click('.answer >> text=8.14.1 local build');
    expect(await textsOf(page, '.card:has(> h2:text("Fixed in this build")) .id')).toEqual(['empty-frames-dropped']);
    // The shared mask touches every application on that release.
    const touching = () => textsOf(page, '.about .cards code');
    expect((await touching()).filter((code) => /^[a-z-]+$/.test(code))).toEqual(['one-mask-per-connection']);
    await page.getByRole('combobox').selectOption('8.14.1');
    expect(await touching()).toContain('empty-frames-dropped');
  });

  test("the picture has the judge's placement, and a mark on every wrong chunk", async () => {
    const [merged, long] = ['utf8/everywhere/multi+pause-0', 'mixed/twelve-hundred-frames/callback'];
    await command(`run 8.12.1 8.21.0 --only ${merged} --only ${long} --only contexts/refused-403/callback --out drawn`);
    // As an older judge left it, which recorded none of this.
    edited('drawn', 'older.json', (_, { libraries }) => {
      for (const library of libraries) {
        library.tested = undefined;
        for (const result of library.results) Object.assign(result, { spreads: undefined, repeats: undefined });
      }
    });
    await command('report older.json --out redrawn');
    for (const folder of ['drawn', 'redrawn']) {
      const page = await openReport(read(folder, 'index.html'), `#case?id=${merged}&a=8.21.0&b=-`);
      const inside = 'Inside an earlier chunk';
      expect((await textsOf(page, '.frame-table > tbody > tr > td')).slice(1, 5)).toEqual([
        inside,
        'No chunk',
        inside,
        inside,
      ]);
      expect(await textsOf(page, '.box.merged span')).toEqual([6, 2, 3].map((size) => `${size} of its 17 bytes`));
      await visit(page, `#case?id=${long}&a=8.12.1&b=-&frame=601`);
      expect(await textsOf(page, '.frame-table > tbody > tr:has(mark) > th b')).toEqual(['602', '603', '606', '607']);
      await visit(page, '#case?id=contexts/refused-403/callback');
      expect(await page.textContent('.script')).not.toContain('101');
    }
  });
});

test.each(['repro split-ping', 'list'])('%s into a file that takes only a part of it exits 2', async (line) => {
  expect(await inShell(`ulimit -f 4; curl-ws-conformance ${line} > printed`)).toMatchObject(
    refusing('cannot write to stdout'),
  );
  expect(statSync(join(cwd, 'printed')).size).toBe(4096);
});
