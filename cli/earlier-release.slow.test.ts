// What users stored with commit a5d79eb, version 0.1.0. The files in fixtures/formats/ are never renewed.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { cli, scratchFolder } from '../testing/cli.ts';
import { buildLayer } from '../testing/detection/build.ts';
import { lacks } from '../testing/needs.ts';
import { verdictsIn, wrappedLibrary } from '../testing/small-run.ts';

const stored = (name) => new URL(`../fixtures/formats/${name}`, import.meta.url);

describe('its baseline of the whole catalogue on 8.14.1', () => {
  const baseline = join(scratchFolder(), 'results.json');
  writeFileSync(baseline, brotliDecompressSync(readFileSync(stored('baseline-1.json.br'))));

  test('compares all 2,603 cases, and passes the unchanged library', async () => {
    const { status, stdout } = await cli(['run', '8.14.1', '--baseline', baseline]);
    expect(stdout).toContain('0 worse, 0 better, 0 changed, 2603 the same.');
    expect(stdout).not.toContain('Only in the old results');
    expect(status).toBe(0);
  });

  test.skipIf(lacks('cc'))('fails a faulty one', async () => {
    const args = ['run', await buildLayer('8.14.1'), '--only', 'pings', '--baseline', baseline];
    expect((await cli(args)).status).toBe(0);
    const { status, stdout } = await cli(args, { env: { LAYER_PLANT: 'pong-has-a-wrong-byte' } });
    expect([status, stdout]).toEqual([1, expect.stringContaining('breaks pong-echoes-ping')]);
  });
});

describe.skipIf(lacks('cc')).each(['by-results.yaml', 'by-lines.yaml'])('its defects file %s', (file) => {
  async function verdictsWith(fault) {
    const cwd = scratchFolder();
    cpSync(stored('accepted-1'), cwd, { recursive: true });
    await cli(['run', await wrappedLibrary(fault), '--cases', 'cases.yaml', '--defects', file, '--out', 'out'], {
      cwd,
    });
    return verdictsIn(join(cwd, 'out'));
  }

  test('accepts the failure of twelve frames, of which it lists eight, and no other', async () => {
    expect(await verdictsWith('copy.age = 1')).toEqual(['mine/twelve known']);
    expect(await verdictsWith('copy.age = 2')).toEqual(['mine/twelve fail']);
  });
});

test('its results with accepted failures stay accepted when they are judged again', async () => {
  const { status, cwd } = await cli([
    'report',
    stored('accepted-1/accepted.json').pathname,
    '--rejudge',
    '--out',
    'out',
  ]);
  expect([status, verdictsIn(join(cwd, 'out'))]).toEqual([0, ['mine/twelve known']]);
});
