import { describe, expect, test } from 'vitest';
import { OPCODE } from '../../model/case/case.ts';
import { FLAG } from '../../model/trace/trace.ts';
import { lacksBrowser, openReport, textsOf, visit } from '../../testing/browser.ts';
import {
  BAD_PONG,
  caseOf,
  chunk,
  FRAGMENTS,
  frame,
  libraryOf,
  PLAIN,
  sampleResults,
  traceOf,
  WRONG_OFFSET,
} from '../../testing/page-sample.ts';
import { renderHtml } from './html.ts';

const signs = (page, title) => textsOf(page, `tr:has(th:has-text("${title}")) td`);

function oneCase(testCase, result) {
  const library = libraryOf('8.23.0', [], { results: [{ id: testCase.id, verdict: 'pass', ...result }] });
  return renderHtml(sampleResults({ cases: [testCase], libraries: [library] }));
}

describe.skipIf(lacksBrowser)('the overview', () => {
  test('ticks decide the releases, the defects and their guards, and live in the URL', async () => {
    const page = await openReport(renderHtml(sampleResults()));
    expect(await page.textContent('.chooser')).toContain('This does not say whether a release is secure');
    await page.getByLabel('Fragmented messages').check();
    await page.getByLabel('CURLOPT_BUFFERSIZE').check();
    await page.reload();
    expect(await textsOf(page, '.answer strong')).toEqual(['✓ 8.13.0 to 8.16.0']);
    expect(await page.textContent('.answer')).toContain('Newer is not better: 8.23.0 has 1 known defect');
    expect(await page.textContent('.answer')).toContain('Measured only once, on a build from source: 8.15.0');
    expect(await signs(page, 'affect you')).toEqual(['2', '2', '✓', '?', '✓', '1', '1']);
    expect(await textsOf(page, '.deciding h3 a')).toEqual(['Title of came-back', 'Title of old-cont']);
    expect(await page.textContent('.deciding')).not.toMatch(/workaround/i);
    expect(await page.textContent('.guard pre')).toContain('(v >= 0x081600)');
    await page.getByLabel('curl_ws_recv').check();
    expect(await textsOf(page, '.answer strong')).toEqual(['✓ 8.13.0 to 8.23.0']);
  });

  test('the answer is green only for ticks that are known, in a run that judged something and has no failure', async () => {
    const answer = async (hash, fields) => {
      const page = await openReport(renderHtml(sampleResults(fields)), hash);
      const green = await page.locator('.answer.pass, .history:not(.unsure) .release-status.pass').count();
      return [green > 0, await page.textContent('.answer')];
    };
    const [ticked, saying] = ['#overview?use=fragments', (text) => expect.stringContaining(text)];
    const skipped = [libraryOf('8.16.0', [], { results: [{ id: PLAIN, verdict: 'skip' }] })];
    expect(await answer(ticked)).toEqual([true, saying('✓ 8.13.0 to 8.23.0')]);
    expect(await answer('')).toEqual([false, saying('Tick what you use')]);
    expect(await answer(`${ticked}&driver=write`)).toEqual([
      false,
      saying('driver=write, which this report does not know'),
    ]);
    expect(await answer(ticked, { libraries: skipped })).toEqual([false, saying('This run judged nothing')]);
    expect(await answer(ticked, { libraries: [libraryOf('8.16.0', [WRONG_OFFSET])] })).toEqual([
      false,
      saying('failures of 8.16.0'),
    ]);
    expect(await answer(ticked, { suiteVersion: '0.1.0' })).toEqual([false, saying('report --rejudge')]);
  });

  test('where every release has a defect no guard says otherwise, and ticks that bring none say so', async () => {
    const page = await openReport(renderHtml(sampleResults()), '#overview?use=pings&use=fragments');
    expect(await page.textContent('.guard')).toMatch(/^No version check is enough.*you still have split-ping/);
    expect(await page.textContent('.guard pre')).not.toContain('affected');
    expect(
      await textsOf(page, '.ticks label:has-text("Raw mode"), .ticks label:has-text("Pings from the server")'),
    ).toEqual(['Pings from the server', 'Raw mode safe*']);
    expect(await page.textContent('.ticks.driver')).toContain('write callback');
  });

  test('a release has a view of its own, with the workarounds that work there', async () => {
    const results = sampleResults();
    Object.assign(results.defects[1].workaround, { from: '8.16.0', inPlace: {} });
    results.defects[1].drivers.push('easyrecv');
    const page = await openReport(renderHtml(results), '#overview?use=pings');
    await page.click('.timeline thead >> text=8.12.1');
    expect(await textsOf(page, '.plan p')).toEqual(['Nothing is known that helps against split-ping.']);
    expect(await textsOf(page, 'h1')).toEqual([
      '▲ 8.12.1 has 3 known defects: 1 affects you, and no plan works for all that you ticked',
    ]);
    expect(await textsOf(page, '.defect-list .id')).toEqual(['came-back', 'old-cont']);
    await page.getByRole('combobox').selectOption('8.16.0');
    await page.waitForSelector('text=Workaround for split-ping.');
    await page.getByLabel('Pings from the server').uncheck();
    await page.getByLabel('Fragmented messages').check();
    expect(await textsOf(page, '.status.pass h1')).toEqual(['✓ 8.16.0 has 1 known defect, and none affects you']);
  });

  test('a patched build stands beside its release, and says what it fixed and broke', async () => {
    const libraries = [
      libraryOf('8.12.1', [WRONG_OFFSET, BAD_PONG], { target: '/build/mine/usr/lib', fixed: ['old-cont'] }),
      libraryOf('7.88.1', [], { target: 'system', protocols: [], results: [] }),
    ];
    const page = await openReport(renderHtml(sampleResults({ libraries })));
    expect((await textsOf(page, '.timeline thead span')).slice(0, 4)).toEqual([
      '8.7.1',
      '8.12.1',
      '8.12.1 mine',
      '8.13.0',
    ]);
    expect((await signs(page, 'old-cont')).slice(0, 4)).toEqual(['?', '○', '✓', '']);
    expect((await signs(page, 'split-ping')).slice(0, 4)).toEqual(['?', '○', '●', '○']);
    expect(await textsOf(page, '.timeline th:has(.tag) a')).toEqual(['Title of came-back', 'Title of split-ping']);
    expect(await textsOf(page, '.status li:not(.causes li)')).toEqual([
      `8.12.1 mine fails 1 case, breaking offset. The first is ${PLAIN}.`,
      '7.88.1 system: No WebSocket support, so nothing ran on it.',
      '8.12.1 mine: Fixed in this build: old-cont.',
    ]);
  });
});

describe.skipIf(lacksBrowser)('the tables', () => {
  test('each control of the grid narrows it', async () => {
    const page = await openReport(renderHtml(sampleResults()), '#grid');
    const topics = async () => (await textsOf(page, '.depth-0 th')).map((text) => text.split(' ')[1]);
    const choices = [
      ['Verdict', 'known', 'control'],
      ['Rule broken', 'flags', 'fragments'],
      ['Defect', 'split-ping', 'control'],
      ['Driver', 'multi', 'single'],
    ];
    for (const [name, value, topic] of choices) {
      await page.getByRole('combobox', { name }).selectOption(value);
      expect(await topics(), name).toEqual([topic]);
      await page.getByRole('combobox', { name }).selectOption('');
    }
    await page.getByLabel('Search').pressSequentially('TEXT about');
    expect(await topics()).toEqual(['fragments', 'single']);
    await page.getByLabel('Only where libraries differ').check();
    await page.reload();
    expect(await topics()).toEqual(['fragments']);
    await page.getByText('Clear the filters').click();
    await page.waitForSelector('text=3 of 3 cases');
  });

  test('the rules say since when they bind and who keeps them', async () => {
    const libraries = [...sampleResults().libraries, libraryOf('8.12.0', [WRONG_OFFSET])];
    const page = await openReport(renderHtml(sampleResults({ libraries })), '#rules');
    expect(await signs(page, 'since 8.13.0')).toEqual(['–', '△1', '✓', '✓']);
    expect(await signs(page, 'since 7.86.0')).toEqual(['✕1', '✓', '✓', '✓']);
    expect(await signs(page, 'binds every release')).toEqual(['✓', '▲1', '▲1', '▲1']);
    await visit(page, '#rule?id=flags');
    expect(await textsOf(page, 'h3')).toEqual(['Title of old-cont']);
  });
});

describe.skipIf(lacksBrowser)('one case', () => {
  test('shows header bits, the wrong field, a good release, the rule, the defect and the command', async () => {
    const page = await openReport(renderHtml(sampleResults()), `#case?id=${FRAGMENTS}`);
    expect((await textsOf(page, '.bits'))[0]).toBe('FIN 0 RSV 000 TEXT 0001 MASK 0 length 3');
    expect(await textsOf(page, '.records td:has(> mark)')).toEqual(['△ CONT expected TEXT']);
    expect(await textsOf(page, '.lane.chunks > span')).toEqual(['8.12.1', '8.16.0']);
    expect(await page.locator('main a[href^=https]').evaluateAll((links) => links.map((link) => link.href))).toEqual([
      'https://curl.se/libcurl/c/curl_ws_meta.html',
      'https://curl.se/docs/CVE-2000-0001.html',
      'https://github.com/curl/curl/issues/15298',
    ]);
    await page.getByRole('combobox', { name: 'Beside' }).selectOption('8.23.0');
    await page.reload();
    expect(await textsOf(page, '.frame-table .code code')).toEqual([
      `curl-ws-conformance run 8.12.1 --only ${FRAGMENTS} --require-fixed old-cont --out "$(mktemp -d)"`,
      `curl-ws-conformance run 8.23.0 --only ${FRAGMENTS} --out "$(mktemp -d)"`,
    ]);
  });

  test('chunks line up with the payload and the cut, whatever their records claim', async () => {
    const results = sampleResults({ libraries: [libraryOf('8.23.0', [WRONG_OFFSET])] });
    const page = await openReport(renderHtml(results), `#case?id=${PLAIN}`);
    const boxes = ['.box.data', '.box.write >> nth=1', '.box.chunk >> nth=0', '.box.chunk.fail'];
    const [payload, secondWrite, first, second] = await Promise.all(
      boxes.map((box) => page.locator(box).boundingBox()),
    );
    expect(first.x).toBeCloseTo(payload.x, 0);
    expect(first.width / payload.width).toBeCloseTo(2 / 5, 2);
    expect(second.x).toBeCloseTo(secondWrite.x, 0);
    expect(await page.textContent('.frame-table')).toContain('Cut after payload byte 2.');
  });

  test('a long script opens at the transfer and frame that go wrong', async () => {
    const frames = Array.from({ length: 300 }, () => frame(OPCODE.text, 'x'));
    const testCase = { ...caseOf('a/b/multi', frames), client: { driver: 'multi', parallel: 2 } };
    const [transfer] = traceOf(...frames.map(() => chunk(1, FLAG.TEXT))).transfers;
    const places = frames.map((_, index) => index);
    const violation = {
      rule: 'flags',
      field: 'len',
      expected: '7',
      observed: '1',
      transfer: 1,
      event: 250,
      frame: 250,
    };
    const trace = { transfers: [transfer, transfer] };
    const html = oneCase(testCase, { verdict: 'fail', violations: [violation], trace, placement: [places, places] });
    const page = await openReport(html, '#case?id=a/b/multi');
    expect(await textsOf(page, '.frame-table > tbody > tr:has(mark) > th b')).toEqual(['251']);
    await page.getByRole('combobox', { name: 'Transfer' }).selectOption('1');
    await page.getByRole('combobox', { name: 'Frames' }).selectOption('297');
    expect(await textsOf(page, '.box.name b')).toEqual(['297', '298', '299', '300']);
  });

  test('64-bit values stay exact, and thousands of cuts and chunks stay few', async () => {
    const huge = { opcode: OPCODE.binary, fin: true, payload: { size: 4000 }, declared: '9223372036854775807' };
    const cuts = Array.from({ length: 4000 }, (_, at) => at + 1);
    const folded = { ...chunk(1, FLAG.BINARY, 0, '9223372036854775806'), times: 3980 };
    const trace = traceOf(folded, ...Array.from({ length: 20 }, () => chunk(1, FLAG.BINARY)));
    const html = oneCase(caseOf('a/b/recv', [huge], cuts), { trace, placement: [Array(21).fill(0)] });
    const page = await openReport(html, '#case?id=a/b/recv');
    expect(await page.textContent('.bits')).toContain('9223372036854775807');
    expect(await page.textContent('.records')).toMatch(/first of 3,980 alike.*9223372036854775806/);
    expect(await page.locator('.box.write').count()).toBeLessThan(300);
    await page.getByText('Show 18 more chunks').click();
    expect(await page.locator('.records tbody tr').count()).toBe(22);
    expect(await textsOf(page, 'button:focus')).toEqual(['Hide 18 more chunks']);
  });
});
