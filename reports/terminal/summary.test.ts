import { expect, test } from 'vitest';
import { compareResults } from '../../compare/compare-results.ts';
import {
  errored,
  failed,
  hostileResults,
  known,
  passed,
  resultsOf,
  sampleLibrary,
  sampleResults,
  violation,
} from '../../testing/sample-results.ts';
import { renderMarkdown } from '../ci/markdown.ts';
import { renderDiffTerminal } from '../diff-sections.ts';
import { noColour, renderTerminal } from './summary.ts';

const many = (count, make) => Array.from({ length: count }, (_, i) => make(`t/${i}`));

test('a failure is enough to open a bug report with, and leaves out what known defects explain', () => {
  const results = resultsOf(failed('t/a', violation({ frame: 1 }), violation({ rule: 'other', defect: 'old' })));
  expect(renderTerminal(results, noColour)).toContain(`\
FAIL t/a   libcurl 8.14.0
  sent      TEXT "one"  PING "p"
  client    write callback under curl_easy_perform
  frame 2   flags: expected TEXT, got BINARY
  rule      type: curl_ws_meta(3), since 7.86.0
  again     curl-ws-conformance run 8.14.0 --only t/a --out "$(mktemp -d)"
`);
});

test('thousands of failures and errors stay on a few screens, and the rare kind is still shown', () => {
  const results = resultsOf(
    ...many(5000, failed),
    ...many(3000, (id) => errored(`e${id}`)),
    failed('t/rare', violation({ rule: 'rare' })),
  );
  const diff = compareResults(resultsOf(...many(5000, passed), passed('t/rare')), results);
  const terminal = renderTerminal(results, noColour) + renderDiffTerminal(diff, results, noColour);
  for (const text of [terminal, renderMarkdown(results, [], diff)]) {
    expect(text.split('\n').length).toBeLessThan(160);
    expect(text).toContain('FAIL t/rare');
    expect(text).toContain('type (flags): 5,000 failures');
    expect(text).toContain('t/rare: pass -> fail');
  }
});

test('against a baseline only the new failures are printed', () => {
  const results = resultsOf(failed('t/old'), failed('t/new'));
  const diff = compareResults(resultsOf(failed('t/old'), passed('t/new')), results);
  expect(renderTerminal(results, noColour, diff).match(/^FAIL \S+/gm)).toEqual(['FAIL t/new']);
});

test('a range of releases names none that was not seen to have the defect', () => {
  const on = (...versions) =>
    renderTerminal(
      sampleResults(versions.map((version) => sampleLibrary([known('t/a', 'old')], { version }))),
      noColour,
    );
  expect(on('8.12.0', '8.12.1', '8.13.0', '8.14.1')).toContain('1 case, on 8.12.0 to 8.13.0, 8.14.1\n');
  expect(on('8.12.0', '8.13.0', '8.14.1')).toContain('on 8.12.0, 8.13.0, 8.14.1\n');
});

test('hostile text steers no terminal and starts no Markdown', () => {
  const results = hostileResults();
  const diff = compareResults(resultsOf(...results.cases.map(({ id }) => passed(id))), results);
  const markdown = renderMarkdown(results, [], diff);
  for (const text of [renderTerminal(results, noColour), renderDiffTerminal(diff, results, noColour), markdown]) {
    expect(text).toContain('\\x1b');
    expect(text).not.toMatch(/[^\P{Cc}\n]|^ok 9/mu);
  }
  const outsideCode = markdown
    .replace(/^````text\n.*?^````$/gms, '')
    .replace(/\\./g, '')
    .replace(/^<!--.*/, '');
  expect(outsideCode).not.toMatch(/[`<\]]/);
  expect(outsideCode.match(/^\| libcurl a'b.*/m)[0].split('|')).toHaveLength(10);
});

test('the Markdown of a partial run says so at the top', () => {
  const lines = renderMarkdown({ ...resultsOf(passed('t/a')), partial: true }, []).split('\n');
  expect(lines[3]).toContain('**These results are partial');
});
