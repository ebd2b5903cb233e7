// Each WebSocket CVE can be gated, or the command says why not.
import { expect, test } from 'vitest';
import { DEFECTS } from '../judge/defects/index.ts';
import { cli } from '../testing/cli.ts';

const gate = (target, cve) => {
  const { witness } = DEFECTS.find(({ cves }) => cves.includes(cve));
  return cli(['run', target, '--only', witness, '--require-fixed', cve]);
};

test.each([
  ['CVE-2025-5399', '8.14.0', '8.14.1'],
  ['CVE-2025-10148', '8.14.1', '8.16.0'],
  ['CVE-2026-11586', '8.20.0', '8.21.0'],
])('%s fails %s and passes %s', async (cve, bad, good) => {
  const [before, after] = [await gate(bad, cve), await gate(good, cve)];
  expect([before.status, before.stdout]).toEqual([1, expect.stringContaining('still shows it')]);
  expect([after.status, after.stdout]).toEqual([0, expect.stringContaining('is free of it')]);
});

// A stable release of Debian keeps its version, and never takes a security fix back.
test("Debian's 8.14.1 has the fix for CVE-2025-10148", async () => {
  const { status, stdout } = await gate('debian:trixie', 'CVE-2025-10148');
  expect([status, stdout]).toEqual([0, expect.stringContaining('is free of it')]);
});

test('a CVE that no case can show is said to be outside the suite', async () => {
  const { status, stderr } = await cli(['run', '8.23.0', '--require-fixed', 'cve-2026-107928']);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/CVE-2026-107928 is outside this suite: .*GnuTLS/)]);
});
