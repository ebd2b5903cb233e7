import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DEFAULT_RELEASES } from '../fixtures/releases.ts';
import { fetchReleases } from '../harness/targets/conda.ts';
import { messageOf } from '../model/errors.ts';
import { setUp } from '../scripts/setup.js';

/** Fetched in one go, since each test file would otherwise download conda-forge's index for itself. */
async function fetchCommonReleases(): Promise<void> {
  // Most tests need no release, and those that do will fail with the cause.
  await fetchReleases([...DEFAULT_RELEASES, '8.7.1', '8.20.0'], { onNote: console.log }).catch((error: unknown) =>
    console.error(messageOf(error)),
  );
}

export default async function (): Promise<() => void> {
  // Workers and command-line tests run from dist/, so it must be current even under a bare `vitest`.
  await setUp();
  await fetchCommonReleases();
  const scratch = mkdtempSync(join(tmpdir(), 'cwc-'));
  // Some tests run the command as another user.
  chmodSync(scratch, 0o755);
  process.env.TEST_SCRATCH = scratch;
  return () => rmSync(scratch, { recursive: true, force: true });
}
