// Counts that lead to what they count, and controls that leave the reader where they were.
import { describe, expect, test } from 'vitest';
import { compareResults } from '../../compare/compare-results.ts';
import { DEFECTS } from '../../judge/defects/index.ts';
import { OPCODE } from '../../model/case/case.ts';
import { FLAG } from '../../model/trace/trace.ts';
import { lacksBrowser, openReport, PHONE, textsOf, visit } from '../../testing/browser.ts';
import {
  BAD_PONG,
  caseOf,
  chunk,
  FRAGMENTS,
  frame,
  libraryOf,
  OLD_CONT,
  PLAIN,
  sampleResults,
  traceOf,
  WRONG_OFFSET,
} from '../../testing/page-sample.ts';
import { renderHtml } from './html.ts';

/** One topic, with a case for each result. */
function topicOf(results, version = '8.23.0') {
  const named = results.map((result, at) => ({ ...result, id: `t/case-${at}/multi` }));
  const cases = named.map(({ id }) => caseOf(id, [frame(OPCODE.text, 'hello')]));
  return sampleResults({ cases, libraries: [libraryOf(version, [], { results: named })] });
}
const PASS = { verdict: 'pass', trace: traceOf() };

describe.skipIf(lacksBrowser)('a count', () => {
  async function follow(page) {
    const [says] = await textsOf(page, '.depth-0 .cell');
    await page.click('.depth-0 .cell');
    await page.waitForURL(/library=/);
    await page.reload();
    return [says, (await textsOf(page, 'p[role=status]'))[0].split(' ')[0]];
  }

  test('of advisories leads to as many cases', async () => {
    const advisories = WRONG_OFFSET.violations;
    const results = topicOf([{ ...BAD_PONG, advisories }, { ...PASS, advisories }, BAD_PONG]);
    expect(await follow(await openReport(renderHtml(results), '#grid?verdict=advisory'))).toEqual(['▲1', '1']);
  });

  test('beside a red sign counts failures alone, which Changes lists first', async () => {
    const [before, now] = [topicOf([PASS, PASS, PASS]), topicOf([BAD_PONG, BAD_PONG, WRONG_OFFSET])];
    const page = await openReport(renderHtml(now, compareResults(before, now)), '#grid');
    expect(await follow(page)).toEqual(['✕↓1', '1']);
    await visit(page, '#changes');
    expect(await textsOf(page, '.changes a')).toEqual(['t/case-2/multi', 'offset', 't/case-0/multi', 'split-ping']);
    expect(await page.getAttribute('.changes a:text("split-ping")', 'href')).toBe('#defect?id=split-ping');
  });

  test('of chunks counts folded ones, and the list is still open on the way back', async () => {
    const chunks = Array.from({ length: 20 }, () => ({ ...chunk(1, FLAG.TEXT), times: 10 }));
    const results = topicOf([{ ...PASS, trace: traceOf(...chunks), placement: [Array(20).fill(0)] }]);
    const page = await openReport(renderHtml(results), '#case?id=t/case-0/multi');
    await page.getByText('Show 170 more chunks').click();
    await page.getByText('events in order').click();
    await page.waitForURL(/all=events/);
    await page.click('nav >> text=Rules');
    await page.waitForSelector('.rules');
    await page.goBack();
    await page.waitForSelector('text=Hide 170 more chunks');
    expect(await page.locator('details[open]').count()).toBe(1);
  });

  test('of 64 bits is exact', async () => {
    const heard = {
      is: 'heard',
      opcode: 2,
      fin: true,
      mask: 0,
      lengthBits: 64,
      length: '9223372036854775807',
      arrived: 1,
      hex: '61',
    };
    const page = await openReport(renderHtml(topicOf([{ ...PASS, trace: traceOf(heard) }])), '#case?id=t/case-0/multi');
    expect(await page.textContent('.turns')).toContain('only 1 of its 9,223,372,036,854,775,807 bytes');
  });
});

describe.skipIf(lacksBrowser)('the page', () => {
  test('does not call a defect outside its range unknown', async () => {
    const stray = { ...WRONG_OFFSET, outOfRange: ['old-cont'] };
    const page = await openReport(renderHtml(sampleResults({ libraries: [libraryOf('8.23.0', [stray])] })));
    for (const hash of ['#overview?use=fragments', `#case?id=${PLAIN}`, '#release?id=8.23.0']) {
      await visit(page, hash);
      const text = (await textsOf(page, '.card.status, .answer, .summary, .finding')).join();
      expect(text, hash).not.toMatch(/no known defect(?! for you| affects)/i);
      if (!hash.startsWith('#release')) expect(text).toContain('the known defect old-cont outside its range');
    }
  });

  test('stays on the Overview while its list of releases is stepped through', async () => {
    const page = await openReport(renderHtml(sampleResults()));
    await page.getByRole('combobox').focus();
    for (const _ of [1, 2]) await page.keyboard.press('ArrowDown');
    await page.getByText('Show 8.16.0').click();
    await page.waitForSelector('h1:has-text("8.16.0 has")');
  });

  test('keeps Beside while Library passes over it', async () => {
    const page = await openReport(renderHtml(sampleResults()), `#case?id=${FRAGMENTS}&a=8.12.1&b=8.16.0`);
    for (const library of ['8.16.0', '8.23.0'])
      await page.getByRole('combobox', { name: 'Library' }).selectOption(library);
    await page.waitForSelector('.summary:first-child:has-text("8.23.0")');
    expect(await page.getByRole('combobox', { name: 'Beside' }).inputValue()).toBe('8.16.0');
  });

  test('opens a table on a phone at the releases that matter', async () => {
    const later = Array.from({ length: 12 }, (_, n) => libraryOf(`8.${n + 13}.0`));
    const page = await openReport(
      renderHtml(sampleResults({ libraries: [libraryOf('8.12.1', [OLD_CONT]), ...later] })),
      '',
      { viewport: PHONE },
    );
    for (const [hash, mark] of [
      ['#grid?defect=old-cont', '.cell.unpromised'],
      ['#defect?id=old-cont', '.timeline .seen'],
      ['#rule?id=flags', '.cell.unpromised'],
    ]) {
      await visit(page, hash);
      const [box, names] = await Promise.all(
        [mark, '.matrix tbody th'].map((each) => page.locator(each).first().boundingBox()),
      );
      expect(box.x >= names.x + names.width && box.x + box.width <= PHONE.width, hash).toBe(true);
    }
  });

  test('gives a release that affects the reader another look than one that does not', async () => {
    const page = await openReport(renderHtml(sampleResults()), '#overview?use=fragments');
    const colourOf = (tone) =>
      page
        .locator(`.statuses .${tone}`)
        .first()
        .evaluate((cell) => getComputedStyle(cell).color);
    expect(await colourOf('known')).not.toBe(await colourOf('pass'));
  });

  test('files the defect of masks under Sending', async () => {
    const page = await openReport(
      renderHtml(sampleResults({ defects: DEFECTS })),
      '#defect?id=one-mask-per-connection',
    );
    expect(await textsOf(page, '.timeline .section th')).toEqual(['Sending (1)']);
  });
});
