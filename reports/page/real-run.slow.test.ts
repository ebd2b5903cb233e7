// What the page says of real releases, held against what went over the socket.
import { beforeAll, describe, expect, test } from 'vitest';
import { run } from '../../api/run.ts';
import { lacksBrowser, openReport, PHONE, textsOf, visit } from '../../testing/browser.ts';
import { renderTimeline } from '../terminal/timeline.ts';
import { renderHtml } from './html.ts';

const LOST = 'handshake/several-frames/easyrecv';
const LONG = 'mixed/three-hundred-frames/multi+pause-200';
const only = [
  ...[LOST, LONG, 'pressure/flood-of-pings/multi', 'forbidden/long-first-part/recv', 'sending/odd-lengths/recv'],
  ...['splits/ping-in-payload/callback', 'upgrades/wrong-accept/callback', 'contexts/other-callbacks/multi+progress'],
  ...['together/large-fragments-empty*/*recv*', 'keepalive/lone-ping/recv+ownpong'],
];

describe.skipIf(lacksBrowser)('the page of a real run', () => {
  let [results, html] = [];
  beforeAll(async () => {
    results = await run({ targets: ['8.12.1', '8.16.0', '8.23.0'], only });
    html = renderHtml(results);
  });

  test('puts a raw chunk where its bytes are, as "show" does', async () => {
    const page = await openReport(html, `#case?id=${LOST}&a=8.16.0&b=-`);
    const cells = await textsOf(page, '.frame-table > tbody > tr > td');
    expect(cells.slice(0, 4)).toEqual(['No chunk', 'No chunk', 'No chunk', expect.stringContaining('" and mor"')]);
    const [chunk, write] = await Promise.all(
      ['.box.chunk', '.box.write >> nth=1'].map((box) => page.locator(box).boundingBox()),
    );
    expect(chunk.x).toBeCloseTo(write.x, 0);
    const [, library] = results.libraries;
    const byId = ({ id }) => id === LOST;
    expect(renderTimeline(results, results.cases.find(byId), library, library.results.find(byId))).toMatch(
      /" and mor".*\(frame 4\)/,
    );
  });

  test('does not say "none" of what it did not record', async () => {
    const page = await openReport(html, '#case?id=pressure/flood-of-pings/multi&a=8.16.0&b=-');
    expect(await page.textContent('.frame-table')).toMatch(/got \d+,\d{3} empty pongs.*no other frame/);
    await visit(page, '#case?id=forbidden/long-first-part/recv&a=8.12.1&b=-');
    expect((await textsOf(page, '.records.calls tr')).at(-1)).toMatch(/^curl_ws_send .* never$/);
    await visit(page, '#case?id=keepalive/lone-ping/recv+ownpong&a=8.12.1&b=8.23.0');
    expect(await textsOf(page, '.frame-table tr:has-text("application\'s calls") > td >> nth=0')).toEqual([
      'The case did not run',
    ]);
    expect(await textsOf(page, '.summary .note.skip')).toEqual([expect.stringContaining('8.14.0')]);
  });

  test('says so when a link names a library that it lacks', async () => {
    const page = await openReport(html, `#case?id=${LOST}&a=8.15.0&b=7.88.1`);
    expect(await textsOf(page, '.note.error')).toEqual([
      expect.stringContaining('no result of this case for 8.15.0 or 7.88.1'),
    ]);
  });

  test('marks each kind of finding where it happened', async () => {
    const page = await openReport(html);
    for (const [id, mark] of [
      ['splits/ping-in-payload/callback', '.lane.sent .known:has-text("defgh")'],
      ['sending/odd-lengths/recv', '.lane.sent .known'],
      ['upgrades/wrong-accept/callback', '.lane.talk .known:has-text("ends with OK")'],
      ['contexts/other-callbacks/multi+progress', '.lane.talk .known:has-text("progress callback")'],
      ['forbidden/long-first-part/recv', '.lane.talk .known:has-text("never returns")'],
    ]) {
      await visit(page, `#case?id=${id}&a=8.12.1&b=-`);
      expect(await page.locator(mark).count(), id).toBeGreaterThan(0);
    }
  });

  test('opens on a phone with the finding that was filtered for, which leads to its place and back', async () => {
    const page = await openReport(html, '#grid?defect=pause-merges-frames&library=8.12.1', { viewport: PHONE });
    await page.click('.depth-2 th a');
    const link = page.locator('.summary li > a').first();
    expect(await link.textContent()).toMatch(/at frame 201$/);
    expect((await link.boundingBox()).y).toBeLessThan(PHONE.height / 2);
    await link.click();
    await page.waitForSelector('.frame-table > tbody > tr:has(> th b:text-is("201")) .target:focus');
    const { y } = await page.locator('.target').boundingBox();
    expect(y > 0 && y < PHONE.height).toBe(true);
    await page.goBack();
    await page.waitForSelector('.summary a:focus');
  });

  test('tells a wrong value once, whichever rules it breaks', async () => {
    const page = await openReport(html, `#case?id=${LONG}&a=8.12.1&b=-&frame=7`);
    expect(await textsOf(page, '.frame-table > tbody > tr:has(> th b:text-is("7")) .finding')).toHaveLength(1);
  });

  test('gives one plan with its proof, and no workaround beside it', async () => {
    const ticks = 'use=fragments&use=empty-frames&use=full-socket';
    const page = await openReport(html, `#release?id=8.12.1&${ticks}`);
    expect(await textsOf(page, '.plan li')).toEqual([
      expect.stringContaining('curl_easy_send'),
      expect.stringContaining('Set CURLWS_RAW_MODE'),
    ]);
    expect(await textsOf(page, '.plan a')).toEqual(['together/large-fragments-empty-pings/easyrecv']);
    expect(await page.textContent('.about')).not.toContain('Workaround');
    await visit(page, `#release?id=8.12.1&${ticks}&use=raw-mode`);
    expect(await page.textContent('.plan')).not.toContain('RAW_MODE');
    await visit(page, `#release?id=8.12.1&${ticks}&use=bad-peers`);
    expect(await page.textContent('.plan')).toMatch(/no plan works.*leaves .*wrong-accept-ignored/);
    await visit(page, `#release?id=8.13.0&${ticks}`);
    expect(await page.textContent('.plan')).toMatch(/no plan is proved.*8\.13\.0 did not run here/);
  });

  test('recommends no release on which a large send from the loop breaks', async () => {
    const page = await openReport(html, '#overview?use=pings&driver=multi');
    await page.getByLabel('Sending from the loop').check();
    await page.getByLabel('Large messages').check();
    expect(await page.textContent('.answer b')).toBe('8.21.0 to 8.23.0');
    await visit(page, '#release?id=8.12.1&use=pings&use=sending-outside&use=full-socket&driver=multi');
    expect(await page.textContent('.about .cards')).toContain('pong-inside-half-sent-frame');
  });
});
