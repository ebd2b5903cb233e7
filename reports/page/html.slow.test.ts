import { describe, expect, test } from 'vitest';
import { compareResults } from '../../compare/compare-results.ts';
import { OPCODE } from '../../model/case/case.ts';
import { axeViolations, DESKTOP, lacksBrowser, openReport, PHONE, textsOf, visit } from '../../testing/browser.ts';
import {
  BAD_PONG,
  caseOf,
  defectOf,
  FRAGMENTS,
  frame,
  libraryOf,
  OLD_CONT,
  PLAIN,
  SPLIT_PING,
  sampleResults,
  WRONG_OFFSET,
} from '../../testing/page-sample.ts';
import { renderHtml } from './html.ts';
import { linkTo } from './route.ts';

test('names its generator in the first 500 bytes', () => {
  expect(renderHtml(sampleResults()).slice(0, 500)).toContain('<meta name="generator" content="curl-ws-conformance">');
});

describe.skipIf(lacksBrowser)('in a browser', () => {
  const patched = libraryOf(
    '8.12.1',
    [WRONG_OFFSET, BAD_PONG, { id: FRAGMENTS, verdict: 'error', reason: 'no port' }],
    {
      target: '/build/patched/lib/libcurl.so.4',
      fixed: ['old-cont'],
      notes: ['The functions come from another file.'],
    },
  );
  const before = sampleResults({ libraries: [libraryOf('8.12.1', [OLD_CONT, BAD_PONG], { target: patched.target })] });
  const after = sampleResults({ libraries: [...sampleResults().libraries, patched] });
  const everyView = [
    ['#overview?use=fragments&use=pings', 'Worse than the baseline'],
    ['#release?id=8.12.1&use=fragments&use=pings', '8.12.1 has 3 known defects: 2 affect you'],
    ['#changes', 'Worse than the baseline'],
    ['#grid', 'Cases'],
    [`#case?id=${FRAGMENTS}&a=8.12.1`, FRAGMENTS],
    [`#case?id=${PLAIN}`, PLAIN],
    ['#rules', 'Rules'],
    ['#rule?id=pong', 'pong'],
    ['#defects', 'Known defects'],
    ['#defect?id=old-cont', 'Title of old-cont'],
    ['#defect?id=CVE-2000-0001', 'Title of old-cont'],
    ['#grid?q=cve', 'Cases'],
    ['#libraries', 'Libraries'],
    ['#case?id=%zz', 'Not in this report'],
  ];

  test.for([
    ['light', DESKTOP],
    ['dark', PHONE],
  ])('every view opens from its URL, fits the screen and satisfies axe: %s, %o', async ([colorScheme, viewport]) => {
    const page = await openReport(renderHtml(after, compareResults(before, after)), '', { colorScheme, viewport });
    const paper = await page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
    expect(Number(paper.match(/\d+/)[0]) > 128).toBe(colorScheme === 'light');
    for (const [hash, heading] of everyView) {
      await visit(page, hash);
      expect(await textsOf(page, 'h1'), hash).toEqual([expect.stringContaining(heading)]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), hash).toBe(viewport.width);
      expect(await axeViolations(page), hash).toEqual([]);
    }
  });

  test('a keyboard alone leads from the overview to one run, and back', async () => {
    const page = await openReport(renderHtml(sampleResults()));
    const focused = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press('Tab', 'Tab', 'Tab', 'Enter');
    await page.waitForSelector('main:focus .cases');
    for (let tabs = 0; tabs < 12 && !(await focused()).startsWith('▾ fragments'); tabs++) await press('Tab');
    await press('Space');
    expect(await focused()).toBe('▸ fragments 1');
    await press('Enter', 'ArrowDown', 'ArrowDown', 'ArrowRight', 'ArrowRight');
    expect(await focused()).toBe('8.16.0: pass');
    await press('ArrowLeft', 'Enter');
    expect(await textsOf(page, '.frame-table > thead .badge')).toEqual(['△ unpromised', '✓ pass']);
    await page.goBack();
    await page.waitForSelector('.cases :focus');
    expect(await focused()).toBe('8.12.1: unpromised, old-cont');
  });

  test('hostile text stays text in every view', async () => {
    const evil = '</script><img src=x onerror=alert(1)><!-- & #?%41 $&';
    const id = `${evil}/__proto__/callback`;
    const violation = { rule: evil, field: evil, expected: evil, observed: evil, frame: 0, defect: evil };
    const trace = { transfers: [], death: { kind: 'crash', detail: evil } };
    const result = { id, verdict: 'known', defects: [evil], violations: [violation], trace };
    const script = 'javascript:alert(1)';
    const results = sampleResults({
      suiteVersion: evil,
      cases: [{ ...caseOf(id, [frame(OPCODE.text, '</script><b>')]), about: evil }],
      rules: [{ id: evil, text: evil, source: { name: evil, url: script } }],
      defects: [defectOf(evil, { ranges: [{ from: evil }], links: [script], cves: [evil], witness: id })],
      libraries: [libraryOf(evil, [], { target: '$(reboot)', versionString: evil, notes: [evil], results: [result] })],
    });
    const page = await openReport(renderHtml(results));
    const items = [
      linkTo('release', { id: `${evil} $(reboot)` }),
      linkTo('rule', { id: evil }),
      linkTo('defect', { id: evil }),
      linkTo('case', { id }),
    ];
    for (const hash of ['#overview', '#grid', '#rules', '#defects', '#libraries', ...items]) {
      await visit(page, hash);
      expect(await page.textContent('main'), hash).toContain(evil);
      expect(await page.textContent('h1'), hash).not.toBe('Not in this report');
      expect(await page.locator('img, main script, a[href^=javascript]').count(), hash).toBe(0);
    }
    expect(await textsOf(page, '.script')).toEqual(['TEXT "</script><b>"']);
    expect(await page.textContent('.frame-table .code code')).toBe(
      `curl-ws-conformance run '$(reboot)' --only '${id}' --strict --out "$(mktemp -d)"`,
    );
  });

  test('its policy refuses a request, even from a script that got in', async () => {
    const page = await openReport(renderHtml(sampleResults()));
    page.removeAllListeners('console');
    const refused = await page.evaluate(() => {
      fetch('data:,reachable-without-the-policy').catch(() => {});
      return new Promise((resolve) => addEventListener('securitypolicyviolation', (e) => resolve(e.violatedDirective)));
    });
    expect(refused).toBe('connect-src');
  });

  test('a damaged file says how to draw it again', async () => {
    const page = await openReport(renderHtml(sampleResults()).replace(/(id="data">).{8}/, '$1'));
    expect(await page.textContent('[role=alert]')).toContain('curl-ws-conformance report results.json');
  });

  test('a diff lists what got worse, better and only changed, each leading to its case', async () => {
    const side = (changes) => sampleResults({ libraries: [libraryOf('8.12.1', changes)] });
    const now = side([WRONG_OFFSET, BAD_PONG]);
    const diff = compareResults(side([OLD_CONT, BAD_PONG]), now);
    const changed = Array.from({ length: 30 }, (_, n) => ({
      id: `c/${n}`,
      before: 'pass',
      after: 'pass',
      what: ['code'],
    }));
    Object.assign(diff.comparisons[0], { changed, lost: ['wss'], onlyBefore: ['gone/case'] });
    const page = await openReport(renderHtml(now, diff));
    expect(await textsOf(page, 'h1')).toEqual(['✕ Worse than the baseline: 1 case; wss support is lost']);
    expect((await textsOf(page, '.status li'))[0]).toContain(`8.12.1 is worse in ${PLAIN}`);
    await page.click('text=What changed');
    expect(await textsOf(page, '.changes a')).toEqual([PLAIN, 'offset', FRAGMENTS, 'old-cont', 'c/0']);
    expect(await textsOf(page, 'h3')).toEqual([
      'Worse (1)',
      'Better (1)',
      'Changed, neither worse nor better (30, of 1 kind)',
    ]);
    expect(await textsOf(page, '.note')).toEqual(['Both sides are the same binary.', '✕ Lost support for wss.']);
    expect(await page.textContent('details')).toContain('gone/case');
    expect(await page.textContent('main')).not.toContain(SPLIT_PING);
    await page.click('text=Show 29 more cases alike');
    await page.waitForSelector('text=c/29');
    expect(await textsOf(page, 'button:focus')).toEqual(['Hide 29 more cases alike']);
    await page.click(`text=${PLAIN}`);
    expect(await textsOf(page, 'mark')).toEqual(['✕ 0']);
  });
});
