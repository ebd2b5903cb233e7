import { expect, test } from 'vitest';
import { complaintOf } from './tool.ts';

test.each([
  [
    'warning an error, retrying\ncritical Multiple errors:\n  Download error (60)\nReport the error',
    'Download error (60)',
  ],
  ['W: GPG error\nE: The repository is not signed.\nE: More.', 'E: The repository is not signed.'],
  ['a\nb\n\n c\nd\n', 'b c d'],
  ['', 'it gave no reason'],
])('the cause in %j', (stderr, cause) => {
  expect(complaintOf({ ok: false, stdout: '', stderr })).toBe(cause);
});
