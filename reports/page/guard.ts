import type { ReleaseRange } from '../../model/results/defect.ts';
import { releaseNumbers } from '../../model/results/release.ts';

/** As in LIBCURL_VERSION_NUM: 8.14.1 is 0x080e01. */
function versionNum(version: string): string {
  const parts = releaseNumbers(version) ?? [255, 255, 255];
  return `0x${parts.map((part) => part.toString(16).padStart(2, '0')).join('')}`;
}

/** C that sets a variable when the libcurl loaded at run time is in one of these ranges. */
export function versionGuard(ranges: ReleaseRange[], name = 'affected'): string {
  const tests = ranges.map(({ from, fixedIn }) => {
    const bounds = [`v >= ${versionNum(from)}`, fixedIn && `v < ${versionNum(fixedIn)}`];
    return bounds.filter((bound) => bound && bound !== 'v >= 0x000000').join(' && ') || '1';
  });
  const any =
    tests.length > 1 ? tests.map((test) => `(${test})`).join(` ||\n${' '.repeat(name.length + 7)}`) : (tests[0] ?? '0');
  return `unsigned v = curl_version_info(CURLVERSION_NOW)->version_num;\nint ${name} = ${any};`;
}
