// The case view for sends, uploads, handshakes and event loops, and the overview with the real list of defects.
import { describe, expect, test } from 'vitest';
import { RELEASES } from '../../fixtures/releases.ts';
import { DEFECTS } from '../../judge/defects/index.ts';
import { OPCODE } from '../../model/case/case.ts';
import { FLAG } from '../../model/trace/trace.ts';
import { axeViolations, lacksBrowser, openReport, PHONE, textsOf } from '../../testing/browser.ts';
import { chunk, frame, libraryOf, sampleResults, traceOf } from '../../testing/page-sample.ts';
import { renderHtml } from './html.ts';

function openCase({ client, script, events, wrongAt }, options) {
  const testCase = { id: 'a/b', about: '', script: { frames: [frame(OPCODE.text, 'go')], ...script }, client };
  const violation = { rule: 'pong', field: 'frame', expected: 'right', observed: 'wrong', event: wrongAt };
  const judged = wrongAt === undefined ? { verdict: 'pass' } : { verdict: 'fail', violations: [violation] };
  const results = [{ id: 'a/b', ...judged, trace: traceOf(...events), placement: [[0]] }];
  const libraries = [libraryOf('8.23.0', [], { results })];
  return openReport(renderHtml(sampleResults({ cases: [testCase], libraries })), '#case?id=a/b', options);
}

const heard = (mask, keys) => ({ is: 'heard', opcode: 2, fin: true, mask, lengthBits: 16, length: 200, ...keys });
const sideways = (page) => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);

const UPLOAD = {
  client: {
    driver: 'socket',
    actions: [
      { do: 'start-frame', at: 'upload', type: 'text', more: true, fragsize: 200 },
      { do: 'send', at: 'upload', payload: { size: 4000 } },
    ],
  },
  events: [
    { is: 'start-frame', action: 0, code: 0 },
    ...Array(20).fill({ is: 'upload', action: 1, size: 200 }),
    { is: 'pause-upload' },
    heard(0, { opcode: 1, fin: false }),
    ...Array.from({ length: 19 }, (_, at) => heard(at + 1)),
    heard(undefined, { arrived: 7 }),
  ],
};

const HANDSHAKE = {
  client: { driver: 'recv', headers: ['X-Mine: <b>bold</b>'] },
  script: { handshake: { headers: ['Upgrade: websocket', 'Connection: Upgrade'] } },
  events: [
    { is: 'request', line: 'GET {path} HTTP/1.1', headers: ['X-Mine: <b>bold</b>'], route: 'tunnelled' },
    { is: 'write', to: 4 },
    chunk(2, FLAG.TEXT),
  ],
  wrongAt: 0,
};

describe.skipIf(lacksBrowser)('the case view', () => {
  test("has the calls of an upload and the client's frames, with runs folded", async () => {
    const page = await openCase(UPLOAD);
    expect(await textsOf(page, '.records.calls tbody tr')).toEqual([
      'curl_ws_start_frame TEXT|CONT, frame_len 200 OK (0)',
      'read callback 200 bytes of [4000 bytes] 200',
      '… 18 more such events',
      'read callback 200 bytes of [4000 bytes] 200',
      'read callback PAUSE',
    ]);
    expect(await textsOf(page, '.records.frames tbody tr')).toEqual([
      'TEXT [200 bytes] 0 000 200 in 16 bits #1',
      'BINARY [200 bytes] 1 000 200 in 16 bits #2',
      '… 17 more such events',
      'BINARY [200 bytes] 1 000 200 in 16 bits #20',
      'BINARY [7 bytes], cut short 1 000 200 in 16 bits none',
    ]);
    expect((await textsOf(page, '.lane.sent > div > *')).slice(0, 3)).toEqual([
      'TEXT [200 bytes]…',
      'BINARY [200 bytes]',
      '17 more alike',
    ]);
  });

  test('shows a wrong frame among many, and tells its violation once', async () => {
    const events = Array.from({ length: 60 }, (_, at) => heard(at, { length: 200 + at }));
    const page = await openCase({ client: { driver: 'recv' }, events, wrongAt: 50 });
    expect(await textsOf(page, '.lane.sent .fail')).toEqual(['✕ BINARY [250 bytes]']);
    expect(await textsOf(page, '.records.frames tr:has(+ tr .finding)')).toEqual([expect.stringContaining('#51')]);
    expect(await page.locator('.finding').count()).toBe(1);
    await page.getByText('Show 50 more frames').click();
    expect(await page.locator('.records.frames [data-field=mask]').count()).toBe(60);
  });

  test('keeps back pressure, floods and stalls in the picture, however many sends there are', async () => {
    const actions = Array.from({ length: 12 }, (_, at) => ({ do: 'send', at: 'open', payload: { size: 100 + at } }));
    const events = [
      ...actions.map((_, action) => ({ is: 'send', code: 0, action })),
      ...[{ is: 'stop-reading' }, { is: 'push-back', action: 11 }, { is: 'flood' }, { is: 'sleep' }],
      ...[{ is: 'wait', for: 'back-pressure', until: 'pressure' }, { is: 'stall' }, { is: 'backlog', mebibytes: 3 }],
    ];
    const page = await openCase({ client: { driver: 'easyrecv', actions }, events, wrongAt: 17 });
    expect(await textsOf(page, '.lane.talk li')).toEqual([
      'server stops reading',
      expect.stringMatching(/^libcurl curl_easy_send with the raw bytes of TEXT \[111 bytes\] takes only a part/),
      expect.stringContaining('floods the client'),
      "server has waited for libcurl's socket to be full",
      '✕ libcurl does not watch its socket, which has something for it',
      'libcurl kept back 3 MiB to send during the flood',
      'and 12 more',
    ]);
  });

  test('has the request and the response as text, and no chunk looks right after a bad 101', async () => {
    const page = await openCase(HANDSHAKE);
    const row = '.frame-table tr:has(> th:text("The handshake"))';
    expect(await textsOf(page, `${row} td > *`)).toEqual([
      'The request, tunnelled by the proxy',
      'GET {path} HTTP/1.1 X-Mine: <b>bold</b>',
      expect.stringContaining('expected right, observed wrong'),
      'The server answers with a 101, which must be refused because of Sec-WebSocket-Accept',
      'HTTP/1.1 101 Switching Protocols Upgrade: websocket Connection: Upgrade',
    ]);
    expect(await page.getAttribute('.box.chunk', 'class')).toContain('skip');
  });

  test.for([UPLOAD, HANDSHAKE])('fits a phone, and is accessible (%#)', async (sample) => {
    const page = await openCase(sample, { viewport: PHONE });
    expect([await sideways(page), await axeViolations(page)]).toEqual([0, []]);
  });
});

describe.skipIf(lacksBrowser)('the overview of the real defects', () => {
  const html = () =>
    renderHtml(sampleResults({ defects: DEFECTS, releases: RELEASES, libraries: [libraryOf('8.23.0')] }));

  test('takes a link of an earlier release, and has the answer and its defects on the first screen', async () => {
    const page = await openReport(html(), '#overview?use=fragments&use=sending&driver=multi');
    expect(await textsOf(page, '.ticks label:has(:checked)')).toEqual([
      'Fragmented messages',
      'Sending a frame in parts',
      'write callback under curl_multi_perform',
    ]);
    expect(await textsOf(page, '.ticks label:has-text("implied")')).toEqual(['Sending messages implied']);
    const firstRow = await page.locator('.timeline .marked').first().boundingBox();
    expect(firstRow.y + firstRow.height).toBeLessThan(page.viewportSize().height);
  });

  test('lists each defect once: first those that touch the reader, then the others by area', async () => {
    const page = await openReport(html(), '#overview?use=proxy');
    const inSection = (name) => textsOf(page, `.timeline tbody:has(tr:first-child > th:has-text("${name}")) th a`);
    const titleOf = (id) => DEFECTS.find((defect) => defect.id === id).title;
    expect((await textsOf(page, '.timeline tbody th a')).sort()).toEqual(DEFECTS.map(({ title }) => title).sort());
    expect(await inSection('affect you')).toContain(titleOf('proxy-not-tunnelled'));
    expect(await inSection('Sending')).toContain(titleOf('pong-corrupts-waiting-send'));
    await page.getByLabel('An HTTP proxy').uncheck();
    await page.waitForSelector(`.timeline tr:not(.marked) >> text=${titleOf('proxy-not-tunnelled')}`);
    expect(await inSection('Connecting')).toContain(titleOf('proxy-not-tunnelled'));
  });

  test('fits a phone, and is accessible', async () => {
    const page = await openReport(html(), '#overview?use=pings', { viewport: PHONE });
    expect([await sideways(page), await axeViolations(page)]).toEqual([0, []]);
  });
});
