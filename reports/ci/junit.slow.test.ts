import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { lacks } from '../../testing/needs.ts';
import {
  everyVerdict,
  failed,
  hostileResults,
  known,
  passed,
  resultsOf,
  sampleLibrary,
  sampleResults,
} from '../../testing/sample-results.ts';
import { renderJunit } from './junit.ts';

const XSD = new URL('../../testing/junit.xsd', import.meta.url).pathname;

/** Validates the report against the XSD, and gives a way to query it. */
function validated(results) {
  const input = [...renderJunit(results)].join('');
  const xmllint = (...args) => execFileSync('xmllint', [...args, '-'], { input, encoding: 'utf8', stdio: 'pipe' });
  xmllint('--noout', '--schema', XSD);
  return (path) => xmllint('--xpath', path).trim();
}

describe.skipIf(lacks('xmllint'))('junit.xml', () => {
  test('gives each verdict its element, and totals that match', () => {
    const query = validated(everyVerdict());
    const elements = ['pass', 'fail', 'known', 'unpromised', 'skip', 'error'].map((verdict) =>
      query(`name(//testcase[@name="t/${verdict}"]/*)`),
    );
    expect(elements).toEqual(['', 'failure', 'skipped', 'skipped', 'skipped', 'error']);
    expect(query('concat(//testsuite/@tests, //testsuite/@failures, //testsuite/@errors, //testsuite/@skipped)')).toBe(
      '6113',
    );
    expect(query('string(//failure)')).toContain('again     curl-ws-conformance run 8.14.0 --only t/fail');
  });

  test('keeps hostile text as text', () => {
    const query = validated(hostileResults());
    expect(query('count(//testcase)')).toBe('4');
    expect(query('string(//error/@message)')).toContain('<b>&amp; ]]> </script> # TODO \\ \\x1b[31m');
  });

  test('has unique names where libraries share theirs, which the XSD demands', () => {
    const twin = sampleLibrary([passed('t/a')], { target: 'system' });
    expect(validated(sampleResults([twin, twin]))('count(//testcase)')).toBe('2');
    expect(() => validated(resultsOf(passed('t/a'), passed('t/a')))).toThrow('Duplicate key');
  });

  test('of many libraries folds like cases into one test, with their time, and keeps each failure', () => {
    const ids = Array.from({ length: 600 }, (_, n) => `t/${n}`);
    const results = [
      ...ids.map((id) => passed(id)),
      ...ids.map((id) => known(`k${id}`, 'old')),
      failed('u/*'),
      failed('u/b'),
    ];
    const times = Object.fromEntries(ids.map((id) => [id, 2.5]));
    const query = validated(
      sampleResults(['8.13.0', '8.14.0'].map((version) => sampleLibrary(results, { version, times }))),
    );
    expect(query('concat(/*/@tests, " ", /*/@failures, " ", count(//skipped), " ", /*/@time)')).toBe('8 4 2 3.000');
    expect(query('concat(//testcase[@name="t/*"]/@time, " ", //skipped/@message)')).toBe('1.500 old (600 cases)');
  });

  test('of a partial run has an error', () => {
    const query = validated({ ...resultsOf(passed('t/a')), partial: true });
    expect(query('concat(/testsuites/@errors, " ", //error/@type)')).toBe('1 partial');
  });
});
