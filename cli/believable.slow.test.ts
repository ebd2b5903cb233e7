// Regressions that a gate once missed, and what every report must say of them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, scratchFolder } from '../testing/cli.ts';
import { buildLayer } from '../testing/detection/build.ts';
import { lacks } from '../testing/needs.ts';

async function against(old, fresh, only, env) {
  const cwd = scratchFolder();
  await cli(['run', old, '--only', only, '--out', 'old'], { cwd });
  const ended = await cli(['run', fresh, '--only', only, '--out', 'new', '--baseline', 'old/results.json'], {
    cwd,
    env,
  });
  return { ...ended, report: (name) => readFileSync(join(cwd, 'new', name), 'utf8') };
}

test('8.21.0 is worse than 8.20.0 by its lost pong', async () => {
  const { status, stdout } = await against('8.20.0', '8.21.0', 'keepalive/lone-ping');
  expect([status, stdout]).toEqual([1, expect.stringContaining('now shows idle-ping-gets-no-pong')]);
});

test("to lose 8.23.0's error for a truncated frame is worse", async () => {
  const { status, stdout } = await against('8.23.0', '8.22.0', 'endings/closed-in-payload');
  expect([status, stdout]).toEqual([1, expect.stringContaining('now shows cut-off-frame-ends-ok')]);
});

test('every format counts what was not checked', async () => {
  const { stdout, report } = await against('8.23.0', '8.23.0', 'single/text/multi');
  for (const text of [stdout, report('summary.md'), report('results.tap')]) expect(text).toContain('1 place unchecked');
  expect(report('junit.xml')).toContain('<property name="unchecked" value="1"/>');
  expect(JSON.parse(report('results.json')).libraries[0].results[0].unchecked).toEqual({ 'result-code': 1 });
  expect((await cli(['show', 'single/text/multi', '8.23.0'])).stdout).toContain('unchecked 1 place, result-code');
  expect((await cli(['list', 'open'])).stdout).toMatch(/^result-code .*RFC 6455/m);
});

describe.skipIf(lacks('cc'))('a defect outside its range', () => {
  test.each([
    [
      '8.14.1',
      '8.16.0',
      'empty/text/callback',
      /empty-frames-dropped outside its range.*from 8\.6\.0, fixed in 8\.16\.0; brought by 3378d2bd09; fixed by fa3baabbd8/,
    ],
    [
      '8.21.0',
      '8.19.0',
      'keepalive/lone-ping/recv',
      /idle-ping-gets-no-pong outside its range.*from 8\.21\.0, unfixed; brought by 849317ff5c/,
    ],
  ])('of %s, in a build that says it is %s, fails and is named in every format', async (real, claimed, only, named) => {
    const { status, stdout, report } = await against(claimed, await buildLayer(real), only, { LAYER_VERSION: claimed });
    expect(status).toBe(1);
    expect(JSON.parse(report('results.json')).libraries[0].results[0]).toMatchObject({
      verdict: 'fail',
      outOfRange: [expect.any(String)],
    });
    for (const text of [stdout, ...['summary.md', 'results.tap', 'junit.xml'].map(report)]) expect(text).toMatch(named);
  });
});
