import { expect, test } from 'vitest';
import { DEFECTS } from '../../judge/defects/index.ts';
import { axeViolations, lacksBrowser, openReport, textsOf, visit } from '../../testing/browser.ts';
import { failed, HOSTILE, passed, sampleLibrary, sampleResults } from '../../testing/sample-results.ts';
import { renderHtml } from './html.ts';

test.skipIf(lacksBrowser)(
  "the page gives causes, libcurl's message, a sanitizer's report and a fix's commits",
  async () => {
    const trace = {
      transfers: [{ events: [{ is: 'end', code: 56, message: HOSTILE }], sent: [] }],
      stderr: `READ of size 1\n${HOSTILE}`,
    };
    const library = sampleLibrary([{ ...failed('t/a'), trace }, failed('t/b'), passed('t/c')]);
    const page = await openReport(renderHtml(sampleResults([library], { defects: DEFECTS })));
    await page.getByText('The failures by cause').click();
    expect(await textsOf(page, '.causes li')).toEqual([
      expect.stringMatching(/^type \(flags\): 2 failures, .*smallest case is t\/a/),
    ]);
    expect(await axeViolations(page)).toEqual([]);
    await page.click('.causes a');
    expect(await page.textContent('p:has(q)')).toContain(`RECV_ERROR (56): ${HOSTILE}`);
    expect(await page.textContent('td pre')).toBe(trace.stderr);

    await visit(page, '#defect?id=empty-frames-dropped');
    expect(await textsOf(page, 'dt:text-is("Commits") + dd a')).toEqual([
      '3378d2bd09',
      'fa3baabbd8',
      'fa9151b41a',
      'pause-loses-empty-frame',
      'empty-frame-ignores-pause',
      'second-pause-fails',
    ]);
  },
);
