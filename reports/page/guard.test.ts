import { expect, test } from 'vitest';
import { RELEASES } from '../../fixtures/releases.ts';
import { affects } from '../../model/results/defect.ts';
import { versionGuard } from './guard.ts';

test('writes versions as LIBCURL_VERSION_NUM does', () => {
  expect(versionGuard([{ from: '7.86.0', fixedIn: '8.14.1' }])).toBe(
    'unsigned v = curl_version_info(CURLVERSION_NOW)->version_num;\nint affected = v >= 0x075600 && v < 0x080e01;',
  );
});

test.for(['8.1.0-8.13.0 8.22.0-', '0.0.0-8.13.0 8.14.0-8.14.1', '0.0.0-'])(
  'the guard for %s is true on just those releases',
  (text) => {
    const ranges = text
      .split(' ')
      .map((range) => ({ from: range.split('-')[0], fixedIn: range.split('-')[1] || undefined }));
    const condition = versionGuard(ranges).split('affected = ')[1];
    // The expression means the same in C and in JavaScript.
    const guard = new Function('v', `return ${condition}`);
    for (const { version } of RELEASES) {
      const number = version.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
      expect(Boolean(guard(number)), version).toBe(affects({ ranges }, version));
    }
  },
);
