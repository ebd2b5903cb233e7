// Finding a case, telling what is new, and not losing one's place, on screens of any width.
import { describe, expect, test } from 'vitest';
import { compareResults } from '../../compare/compare-results.ts';
import { OPCODE } from '../../model/case/case.ts';
import { FLAG } from '../../model/trace/trace.ts';
import { lacksBrowser, openReport, textsOf, visit } from '../../testing/browser.ts';
import { lacksFirefox, openInFirefox } from '../../testing/firefox.ts';
import {
  BAD_PONG,
  caseOf,
  chunk,
  defectOf,
  FRAGMENTS,
  frame,
  libraryOf,
  OLD_CONT,
  PLAIN,
  SPLIT_PING,
  sampleResults,
  traceOf,
  WRONG_OFFSET,
} from '../../testing/page-sample.ts';
import { renderHtml } from './html.ts';

const NARROW = { viewport: { width: 390, height: 700 } };
const cells = (page, name) => textsOf(page, `tr:has(th a:text-is("${name}")) td`);

/** Sixty topics on nineteen releases, the first three of which have a defect. */
function largeReport() {
  const versions = Array.from({ length: 19 }, (_, n) => `8.${n + 5}.0`);
  const cases = Array.from({ length: 60 }, (_, n) =>
    caseOf(`topic${n}/text-${100 + n}/recv`, [frame(OPCODE.text, 'x')]),
  );
  const trace = traceOf(chunk(65525, FLAG.TEXT, 65525, '9223372036854775807'));
  const results = cases.map(({ id }) => ({ id, verdict: 'pass', trace, placement: [[0]] }));
  return renderHtml(
    sampleResults({
      cases,
      releases: versions.map((version) => ({ version, measured: true })),
      defects: [defectOf('early', { ranges: [{ from: '8.5.0', fixedIn: '8.8.0' }] })],
      libraries: versions.map((version) => libraryOf(version, [], { results })),
    }),
  );
}

describe.skipIf(lacksBrowser)('the grid', () => {
  test('marks only the results that the filter asks for', async () => {
    const other = { ...OLD_CONT, verdict: 'known', defects: ['came-back'] };
    const libraries = [libraryOf('8.12.1', [OLD_CONT]), libraryOf('8.16.0'), libraryOf('8.22.0', [other])];
    const page = await openReport(renderHtml(sampleResults({ libraries })));
    for (const query of ['defect=old-cont&differ=1', 'q=old-cont', 'q=cve-2000-0001', 'q=old-co']) {
      await visit(page, `#grid?${query}`);
      expect(await textsOf(page, 'tbody td'), query).toEqual(['△1', '✓', '·', '△1', '✓', '·', '△', '✓', '·']);
    }
  });

  test('takes ? as a glob, and a count leads to the cases that it counts', async () => {
    const page = await openReport(renderHtml(sampleResults()), '#grid?q=single/tex?');
    expect(await page.textContent('[role=status]')).toContain('1 of 3 cases');
    await visit(page, '#grid');
    await page.getByLabel('control on 8.16.0: 1 known').click();
    await page.waitForSelector('text=1 of 3 cases');
    expect(await cells(page, 'recv')).toEqual(['▲', '▲', '▲']);
  });

  test('is linked to only where it has a case to show', async () => {
    const page = await openReport(renderHtml(sampleResults()));
    const links = new Set();
    const rules = ['flags', 'offset'].map((id) => `#rule?id=${id}`);
    for (const hash of [
      '#overview',
      '#libraries',
      '#release?id=8.12.1',
      '#defect?id=came-back',
      '#defect?id=old-cont',
      ...rules,
    ]) {
      await visit(page, hash);
      for (const link of await page.locator('main a[href^="#grid"]').all()) links.add(await link.getAttribute('href'));
    }
    expect([...links]).toContain('#grid?rule=flags');
    for (const link of links) {
      await page.evaluate((hash) => location.assign(hash), link);
      await page.waitForSelector('.cases');
      await page.goBack();
      await page.waitForSelector('.rules');
    }
  });

  test('and a case tell a new failure from an old one, and Changes links those that only this run has', async () => {
    const failing = (id) => ({ ...WRONG_OFFSET, id });
    const now = sampleResults({ libraries: [libraryOf('8.23.0', [FRAGMENTS, SPLIT_PING, PLAIN].map(failing))] });
    const before = sampleResults({ libraries: [libraryOf('8.23.0', [WRONG_OFFSET])] });
    before.cases = before.cases.filter(({ id }) => id !== SPLIT_PING);
    const page = await openReport(renderHtml(now, compareResults(before, now)), '#grid');
    expect(await textsOf(page, '.depth-2 td')).toEqual(['✕↓', '✕', '✕old']);
    await page.getByRole('combobox', { name: 'Against the baseline' }).selectOption('worse');
    await page.click('.depth-2 th a');
    expect(await page.textContent('.novelty')).toContain(
      'A new failure, worse than in the baseline, where it was pass',
    );
    await visit(page, `#case?id=${PLAIN}`);
    expect(await textsOf(page, '.novelty')).toEqual(['8.23.0: An old failure, as in the baseline.']);
    await visit(page, '#changes');
    await page.click(`.ids >> text=${SPLIT_PING}`);
    expect(await textsOf(page, '.novelty')).toEqual(['8.23.0: This result is not in the baseline. It fails the run.']);
  });
});

describe.skipIf(lacksBrowser)('a case', () => {
  test.for([[[frame(OPCODE.ping, 'p')]], [[]]])(
    'shows sends, frames from the client, waits and unknown events',
    async ([frames]) => {
      const actions = [{ do: 'send', at: 'open', type: 'binary', payload: { text: 'hi' } }];
      const testCase = { ...caseOf('a/b/later', frames), client: { driver: 'later', actions } };
      const trace = traceOf(
        { is: 'send', code: 0, action: 0 },
        { is: 'heard', opcode: 2, fin: true, mask: 0, lengthBits: 7, length: 2, hex: '6869' },
        { is: 'wait', for: 'pong', until: 'idle' },
        { is: 'from-the-future' },
      );
      const violations = [{ ...BAD_PONG.violations[0], event: 2 }];
      const libraries = [libraryOf('8.23.0', [], { results: [{ ...BAD_PONG, id: testCase.id, violations, trace }] })];
      const page = await openReport(renderHtml(sampleResults({ cases: [testCase], libraries })), '#case?id=a/b/later');
      expect(await textsOf(page, '.picture .turn')).toEqual([
        expect.stringMatching(/^client calls curl_ws_send.*BINARY "hi"/),
        expect.stringContaining('server has received BINARY "hi"'),
        expect.stringContaining('▲ server has waited for a PONG, in vain'),
        expect.stringContaining('from-the-future'),
      ]);
    },
  );

  test('that could not be run says why', async () => {
    const libraries = [libraryOf('8.23.0', [{ id: PLAIN, verdict: 'error', reason: 'no port is free' }])];
    const page = await openReport(renderHtml(sampleResults({ libraries })));
    await page.click('.status .badge.error');
    await page.click('.depth-2 th a');
    expect(await textsOf(page, '.note.error')).toEqual(['no port is free']);
  });
});

describe.skipIf(lacksBrowser)('the reader keeps', () => {
  test('their place and their focus on the way back', async () => {
    const page = await openReport(largeReport(), '#grid?toggle=topic50/&toggle=topic50/text-150/', NARROW);
    const link = page.getByLabel('8.10.0: pass', { exact: true });
    await link.scrollIntoViewIfNeeded();
    const place = () => page.evaluate(() => [scrollY, document.querySelector('.scroller').scrollLeft]);
    await link.focus();
    const before = await place();
    expect(before[0]).toBeGreaterThan(500);
    await page.keyboard.press('Enter');
    await page.waitForSelector('.frame-table');
    expect(await page.evaluate(() => scrollY)).toBe(0);
    await page.goBack();
    await page.waitForSelector('.cases .cell:focus');
    expect(await place()).toEqual(before);
  });

  test('their ticks, through other views and a reload', async () => {
    const page = await openReport(renderHtml(sampleResults()));
    await page.getByLabel('Pings from the server').check();
    await page.click('nav >> text=Rules');
    await page.waitForSelector('.rules');
    await page.reload();
    await page.click('nav >> text=Overview');
    expect(await page.getByLabel('Pings from the server').isChecked()).toBe(true);
  });

  test('the headings, the focused cell, whole numbers and the marks of a timeline in sight on a phone', async () => {
    const page = await openReport(largeReport(), '#grid', NARROW);
    const box = (selector) => page.locator(selector).first().boundingBox();
    for (const width of [1440, 1000, 390]) {
      await page.setViewportSize({ width, height: 700 });
      await page.waitForSelector(width === 1440 ? '[data-fits]' : '.scroller:not([data-fits])');
      await page.evaluate(() => scrollTo(0, 900));
      await page.waitForFunction(() => Math.abs(document.querySelector('thead th').getBoundingClientRect().top) < 2);
    }
    await page.getByLabel('topic30 on 8.23.0').focus();
    for (const key of [...Array(18).fill('ArrowLeft'), ...Array(25).fill('ArrowUp')]) {
      await page.keyboard.press(key);
      await page.waitForFunction(() => {
        const { left, top, right, bottom } = document.activeElement.getBoundingClientRect();
        return document.activeElement.contains(
          document.elementFromPoint(left + (right - left) / 4, (top + bottom) / 2),
        );
      });
    }

    await visit(page, '#case?id=topic0/text-100/recv');
    for (const field of ['offset', 'bytesleft', 'len']) {
      const lines = await page.locator(`[data-field=${field}]`).evaluate((cell) => {
        const range = document.createRange();
        range.selectNodeContents(cell);
        return range.getClientRects().length;
      });
      expect(lines, field).toBe(1);
    }
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);

    await visit(page, '#defect?id=early');
    const [mark, names] = [await box('.timeline .span.last'), await box('.timeline tbody th')];
    expect(mark.x).toBeGreaterThanOrEqual(names.x + names.width);
    expect(mark.x).toBeLessThan(370);
    expect(await page.getByText('scroll for more ▸').isVisible()).toBe(true);
  });
});

test.skipIf(lacksFirefox)('in Firefox every view opens and fits, the headings stay, and Back returns', async () => {
  const { visit, until, errors } = await openInFirefox(largeReport());
  const views = [
    ['#overview?use=pings', 'Nothing is newly wrong'],
    ['#release?id=8.5.0', '8.5.0 has 1 known defect'],
    ['#case?id=topic0/text-100/recv', 'topic0/text-100/recv'],
    ['#rules', 'Rules'],
    ['#defect?id=early', 'Title of early'],
    ['#libraries', 'Libraries'],
    ['#grid', 'Cases'],
  ];
  for (const width of [1440, 390]) {
    for (const [hash, heading] of views) {
      await visit(hash, width);
      const [title, spill] = await until(() => {
        const { scrollWidth, clientWidth } = document.documentElement;
        return [document.querySelector('h1').textContent, scrollWidth - clientWidth];
      });
      expect([title, spill], `${hash} at ${width}`).toEqual([expect.stringContaining(heading), 0]);
    }
    await until(() => scrollTo(0, 900) ?? Math.abs(document.querySelector('thead th').getBoundingClientRect().top) < 2);
    await until(() => location.assign('#rules') ?? true);
    await until(() => document.querySelector('.rules') && (history.back() ?? true));
    expect(await until(() => document.querySelector('.cases') && scrollY)).toBe(900);
  }
  expect(errors).toEqual([]);
});
