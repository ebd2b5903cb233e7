// The loop of someone who fixes a defect, on a library whose check of the 101 is almost right.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { cli, scratchFolder } from '../testing/cli.ts';
import { buildLayer } from '../testing/detection/build.ts';
import { lacks } from '../testing/needs.ts';
import { storedResults, verdictsIn } from '../testing/small-run.ts';

const DEFECT = 'wrong-accept-ignored';
const ALMOST = { LAYER_PLANT: 'check-forgets-length-of-accept' };
const RIGHT = { LAYER_PLANT: 'bad-101-refused' };

describe.skipIf(lacks('cc'))('a fix', () => {
  let layer = '';
  beforeAll(async () => {
    layer = await buildLayer('8.23.0');
  });

  test('is called partly fixed with the cases that are left, which --again runs alone', async () => {
    const cwd = scratchFolder();
    const out = join(cwd, 'reports/latest');
    const first = await cli(['run', layer, '--only', DEFECT, '--require-fixed', DEFECT], { cwd, env: ALMOST });
    const left = verdictsIn(out).filter((line) => !line.endsWith(' pass'));
    expect(first.status).toBe(1);
    expect(first.stdout).toMatch(/partly fixed.*responses\/accept-with-a/s);
    expect(left).toContain('responses/accept-with-a-tail/recv known');
    expect(verdictsIn(out)).toContain('upgrades/wrong-accept/callback pass');

    await cli(['run', layer, '--again'], { cwd, env: RIGHT });
    const idOf = (line) => line.split(' ')[0];
    expect(verdictsIn(out).map(idOf)).toEqual(left.map(idOf));
    expect(verdictsIn(out)).toContain('responses/accept-with-a-tail/recv pass');
  });

  test('is excused nothing by the explorer, which names what it does excuse', async () => {
    const explore = (env, ...gates) => cli(['explore', layer, '--seed', '1', '--runs', '300', ...gates], { env });
    const excused = ({ stdout }) => stdout.match(/(?<=^ {2})[a-z-]+(?=: \d+ cases?$)/gm);
    const [unfixed, fixed] = [await explore({}), await explore(RIGHT, '--require-fixed', 'split-ping')];
    const named = ['unasked-extension-accepted', 'split-ping'];
    expect([unfixed.status, excused(unfixed)]).toEqual([0, expect.arrayContaining(named)]);
    expect(excused(fixed).filter((id) => named.includes(id))).toEqual([]);
    expect([fixed.status, fixed.stdout]).toEqual([1, expect.stringContaining('ping-whole-or-hidden')]);
  });
});

test('--only takes a CVE, and selects its witness and no case that cannot tell of it', async () => {
  const ids = (await cli(['list', '--only', 'CVE-2025-5399'])).stdout.split('\n');
  expect(ids).toContain('pings/while-half-sent/recv+halves');
  expect(ids.filter((id) => id.startsWith('single/'))).toEqual([]);
});

test('--again with no earlier run says what it needs', async () => {
  expect(await cli(['run', '8.23.0', '--again'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--again'),
  });
});

async function runOwn(release, yaml) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'mine.yaml'), `id: mine/case\n${yaml}`);
  const ended = await cli(['run', release, '--cases', 'mine.yaml', '--strict'], { cwd });
  return { ...ended, result: storedResults(join(cwd, 'reports/latest')).libraries[0].results[0] };
}

test('a run names the action of an own case whose moment never came', async () => {
  const { stdout } = await runOwn('8.23.0', 'send: [text: a]\nclient: {driver: multi, actions: [{do: pause, at: 5}]}');
  expect(stdout).toMatch(/mine\/case on libcurl 8.23.0: .*not tested: pausing at chunk 5/);
});

test('two long payloads that differ show where', async () => {
  const { stdout } = await runOwn(
    '8.23.0',
    'send: [ping: {size: 120}, wait: pong]\ncuts: [3]\nclient: {driver: multi}',
  );
  expect(stdout).toMatch(/byte 0/);
});

test('an own Connection header that leaves the request without Upgrade is an advisory', async () => {
  const yaml = 'send: [text: a]\nclient: {driver: recv, headers: ["Connection: keep-alive"]}';
  const advisories = async (release) => (await runOwn(release, yaml)).result.advisories?.map(({ rule }) => rule);
  expect([await advisories('8.14.1'), await advisories('8.23.0')]).toEqual([
    ['own-connection-keeps-upgrade'],
    undefined,
  ]);
});
