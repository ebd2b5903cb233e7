// Each WebSocket CVE can be gated, or the command says why not. Every format says which a build has.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DEFECTS } from '../judge/defects/index.ts';
import { lacksBrowser, openReport, textsOf, visit } from '../testing/browser.ts';
import { cli, scratchFolder } from '../testing/cli.ts';
import { compileProgram } from '../testing/compile.ts';
import { buildLayer } from '../testing/detection/build.ts';
import { lacks } from '../testing/needs.ts';
import { client, inCheckout, only } from '../testing/programs.ts';
import { releasePrefix } from '../testing/releases.ts';

const gate = (target, cve) => {
  const { witness } = DEFECTS.find(({ cves }) => cves.includes(cve));
  return cli(['run', target, '--only', witness, '--require-fixed', cve]);
};

test.each([
  ['CVE-2025-5399', '8.14.0', '8.14.1'],
  ['CVE-2025-10148', '8.14.1', '8.16.0'],
  ['CVE-2026-11586', '8.20.0', '8.21.0'],
])('%s fails %s and passes %s', async (cve, bad, good) => {
  const [before, after] = [await gate(bad, cve), await gate(good, cve)];
  expect([before.status, before.stdout]).toEqual([1, expect.stringContaining('still shows it')]);
  expect([after.status, after.stdout]).toEqual([0, expect.stringContaining('is free of it')]);
});

// A stable release of Debian keeps its version, and never takes a security fix back.
test("Debian's 8.14.1 has the fix for CVE-2025-10148", async () => {
  const { status, stdout } = await gate('debian:trixie', 'CVE-2025-10148');
  expect([status, stdout]).toEqual([0, expect.stringContaining('is free of it')]);
});

test('a CVE that no case can show is said to be outside the suite', async () => {
  const { status, stderr } = await cli(['run', '8.23.0', '--require-fixed', 'cve-2026-107928']);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/CVE-2026-107928 is outside this suite: .*GnuTLS/)]);
});

const reportOf = ({ cwd }, name) => readFileSync(join(cwd, 'reports', 'latest', name), 'utf8');

describe.skipIf(lacksBrowser)('the reports', () => {
  test('give each CVE one state, in every format and view', async () => {
    const ended = await cli(['run', '8.20.0', ...only('pressure/flood-of-pings/multi', 'pings/ten/recv')]);
    const states = {
      'CVE-2025-5399': 'its cases did not run',
      'CVE-2025-10148': 'free of it',
      'CVE-2026-11586': 'has it',
      'CVE-2026-107928': 'outside the suite',
    };
    const page = await openReport(reportOf(ended, 'index.html'));
    const texts = [ended.stdout, ...['summary.md', 'junit.xml', 'results.tap'].map((name) => reportOf(ended, name))];
    for (const hash of ['#overview', '#libraries', '#release?id=8.20.0', '#grid?q=cve']) {
      await visit(page, hash);
      texts.push((await textsOf(page, 'main'))[0]);
    }
    const anyState = Object.values(states).join('|');
    for (const [cve, state] of Object.entries(states)) {
      for (const text of texts) expect(new RegExp(`${cve}\\b.*?(${anyState})`).exec(text)?.[1], text).toBe(state);
      await visit(page, `#defect?id=${cve.toLowerCase()}`);
      expect(await textsOf(page, '.states li')).toEqual([expect.stringContaining(state)]);
    }
  });

  test('claim nothing of what did not run', async () => {
    const ended = await cli(['run', '8.14.0', '8.21.0', ...only('single/text/*')]);
    const page = await openReport(reportOf(ended, 'index.html'), '#defect?id=send-after-spliced-pong-hangs');
    expect(await textsOf(page, '.states li')).toEqual([
      "8.14.0: – its cases did not run (not selected; this version is on the defect's list)",
      '8.21.0: – its cases did not run (not selected)',
    ]);
    for (const ticks of ['use=fragments', 'use=peeking', 'driver=recv']) {
      for (const view of ['overview?', 'release?id=8.21.0&']) {
        await visit(page, `#${view}${ticks}`);
        expect(await page.textContent('main')).toContain('No case ran here for');
        const green = '.answer.pass, .history:not(.unsure) .standing.pass, .ran .standing.pass';
        expect(await page.locator(view === 'overview?' ? green : '.status.pass').count()).toBe(0);
      }
    }
  });
});

describe.skipIf(lacks('cc'))('a gate', () => {
  test.each([
    ['8.14.1', 'pings/ten', 1],
    ['8.16.0', 'pings/ten', 0],
    ['8.16.0', 'single/text', 2],
  ])('through chunks.c on %s with %s exits %i', async (version, glob, status) => {
    const source = readFileSync(inCheckout('clients/chunks.c'), 'utf8');
    const program = await compileProgram(source, { prefix: await releasePrefix(version) });
    const ended = await cli(['run', client(program), ...only(glob), '--require-fixed', 'CVE-2025-10148']);
    expect(ended.status).toBe(status);
    if (status === 0) expect(ended.stdout).toMatch(/No new failure in \d of [\d,]+ cases on 1 library \(\d+ skipped\)/);
  });

  test('is not met by a library that refuses good responses too', async () => {
    const library = await buildLayer('8.23.0');
    const args = ['run', library, ...only('upgrades'), '--has-fix', 'wrong-accept-ignored'];
    const right = await cli(args, { env: { LAYER_PLANT: 'bad-101-refused' } });
    expect([right.status, right.stdout]).toEqual([0, expect.stringContaining('is free of it')]);
    // As if that fix had also taken a good response for a wrong one.
    const stored = JSON.parse(reportOf(right, 'results.json'));
    const wrong = JSON.parse(
      reportOf(await cli(args, { env: { LAYER_PLANT: '101-in-lower-case-refused' } }), 'results.json'),
    );
    const refused = wrong.libraries[0].results.filter(
      ({ violations }) => violations?.[0].rule === 'good-upgrade-succeeds',
    );
    for (const result of refused) {
      const trace = stored.traces.push(wrong.traces[result.trace]) - 1;
      Object.assign(
        stored.libraries[0].results.find(({ id }) => id === result.id),
        result,
        { trace },
      );
    }
    const file = join(scratchFolder(), 'results.json');
    writeFileSync(file, JSON.stringify(stored));
    const { status, stdout } = await cli(['report', file]);
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/wrong-accept-ignored: .* may still have it: it fails \d+ cases? of the same check/),
    ]);
    expect(stdout).not.toMatch(/fixed in this build.*wrong-accept-ignored/);
  });
});
