import { expect, test } from 'vitest';
import { reportFinder } from './sanitizer-report.ts';

const REPORT = `==788==ERROR: AddressSanitizer: heap-use-after-free on address 0x602000063c14 at pc 0x7ff1ba3166f7
READ of size 1 at 0x602000063c14 thread T0
    #0 0x7ff1ba3166f6 in ws_cw_write /src/curl/lib/ws.c:757
SUMMARY: AddressSanitizer: heap-use-after-free /src/curl/lib/ws.c:757 in ws_cw_write`;

function reportIn(text, size) {
  const finder = reportFinder();
  for (let at = 0; at < text.length; at += size) finder.add(Buffer.from(text.slice(at, at + size)));
  return finder.report();
}

test.each([1, 7, 100_000])('finds a report among other output, in pieces of %i bytes', (size) => {
  expect(reportIn(`${'chatter\n'.repeat(500)}${REPORT}\nShadow bytes around the buggy address:\n`, size)).toEqual({
    summary: 'AddressSanitizer: heap-use-after-free ws.c:757 in ws_cw_write',
    text: REPORT,
  });
});

test('a report that is cut short still has a summary without addresses', () => {
  expect(reportIn(REPORT.slice(0, 120), 50).summary).toBe('AddressSanitizer: heap-use-after-free');
});

test.each(['panic: runtime error: index out of range', 'main.go:12: runtime error: x', 'built with AddressSanitizer'])(
  'takes "%s" for no report',
  (line) => expect(reportIn(`${line}\n`, 100)).toBeUndefined(),
);
