import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { testTree } from '../api/bisect.ts';
import { DEFECTS } from '../judge/defects/index.ts';
import { affects } from '../model/results/defect.ts';
import { cli, scratchFolder, startCli } from '../testing/cli.ts';
import { releasePrefix } from '../testing/releases.ts';

const cwd = scratchFolder();
const manual = readFileSync(new URL('../docs/cases.md', import.meta.url), 'utf8');
writeFileSync(join(cwd, 'mine.yaml'), /```yaml\n(.*?)```/s.exec(manual)[1]);
const command = (line, ...more) => cli([...line.split(' '), ...more], { cwd });

describe('show', () => {
  test('prints the timeline that the manual shows', async () => {
    const { status, stdout, stderr } = await command('show mine/capture 8.23.0 --cases mine.yaml');
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(
      /writes 5 bytes at 0.*"abc": PING offset 0 bytesleft 5.*PONG "defgh".*\^ WRONG frame 1 pong/s,
    );
    for (const line of /```text\n(.*?)```/s.exec(manual)[1].split('\n'))
      expect(stdout).toContain(line.replace(/^ *…$/, ''));
  });

  test.each([
    [
      'show mine/ping-in-a-message 8.23.0 --cases mine.yaml',
      'matches 3 cases\nName one: mine/ping-in-a-message/callback',
    ],
    ['show split-pnig 8.23.0', 'Did you mean "split-ping"?'],
    ['show split-ping', 'needs a case id and a target'],
    ['bisect split-ping 8.23.0', 'only one library'],
  ])('refuses %s', async (line, message) => {
    expect(await command(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

describe('bisect over releases', () => {
  test('finds a defect that goes and comes back', async () => {
    const { status, stdout } = await command('bisect large-buffer-repeats-record 8.12.1 8.13.0 8.14.1 8.21.0 8.22.0');
    expect(status).toBe(0);
    expect(stdout.match(/(?<=^Changed in libcurl )[\d.]+/gm)).toEqual(['8.13.0', '8.22.0']);
    expect(stdout).toMatch(/no longer shows large-buffer.*now shows large-buffer/s);
  });

  test('finds the release that lost the pong', async () => {
    const { stdout } = await command('bisect idle-ping-gets-no-pong 8.19..8.22');
    expect(stdout.match(/(?<=^Changed in libcurl )[\d.]+/gm)).toEqual(['8.21.0']);
  });

  test('claims nothing when it is interrupted', async () => {
    const { child, ended } = startCli(['bisect', '*', '8.21.0', '8.22.0'], { cwd });
    child.stdout.once('data', () => child.kill('SIGINT'));
    expect(await ended).toMatchObject({ status: 130, stderr: '', stdout: expect.not.stringMatching(/change/i) });
  });

  test('takes other chunk cuts for no change', async () => {
    writeFileSync(join(cwd, 'long.yaml'), '{id: long, send: [binary: {size: 10000}], client: {driver: multi}}');
    const { stdout: timelines } = await command('show long 8.12.1 8.14.1 --cases long.yaml');
    expect(timelines).toMatch(/chunk of 10,000 bytes.*chunk of 4,096 bytes/s);
    expect((await command('bisect long 8.12.1 8.14.1 --cases long.yaml')).stdout).toContain('No change in 1 case');
  });
});

describe('bisect for git', () => {
  const RULE = 'mine/ping-in-a-message/multi --cases mine.yaml --rule control-between-fragments';
  test.each([
    ['--defect control-frame-breaks-message', '8.14.0', 1],
    ['--defect control-frame-breaks-message', '8.14.1', 0],
    ['--defect control-frame-breaks-message --find-fix', '8.14.0', 0],
    ['--defect control-frame-breaks-message --find-fix', '8.14.1', 1],
    [RULE, '8.14.0', 1],
    // The decoders of 7.86 could do anything under curl_ws_recv, or after a cut.
    ['fragments/text-in-three/recv --rule cont-means-more', '8.12.1', 1],
    ['fragments/text-in-three/recv --rule cont-means-more', '8.13.0', 0],
    ['keepalive/lone-ping/recv --rule ping-is-answered', '8.21.0', 1],
    ['keepalive/lone-ping/recv --rule ping-is-answered', '8.20.0', 0],
    // It breaks other rules in this case.
    [RULE, '8.12.1', 0],
  ])('%s on %s exits %i', async (line, version, status) => {
    expect(await command(`bisect ${line} --git`, await releasePrefix(version))).toMatchObject({ status, stderr: '' });
  });

  test.each(['8.11.1', '8.14.0', '8.23.0'])(
    'tells each defect of %s from the others, without its version',
    async (version) => {
      const tree = await releasePrefix(version);
      const found = await Promise.all(DEFECTS.map(({ id }) => testTree(tree, { defect: id }, undefined, {})));
      const present = DEFECTS.filter((_, index) => found[index].present);
      expect(present.map(({ id }) => id)).toEqual(
        DEFECTS.filter((defect) => affects(defect, version)).map(({ id }) => id),
      );
    },
  );

  test('skips a tree with no library', async () => {
    mkdirSync(join(cwd, 'unbuilt'));
    expect(await command('bisect --git unbuilt --defect split-ping')).toMatchObject({
      status: 125,
      stdout: expect.stringMatching(/^cannot tell/),
    });
  });

  test.each([
    '--git . --defect split-pnig',
    '--git . --rule age-is-zero',
    'nothing --git . --rule age-is-zero',
    '--gti . --defect split-ping',
    '--git missing --defect split-ping',
    '--git . --defect split-ping --cases missing.yaml',
  ])('ends the bisection on %s', async (line) => {
    expect(await command(`bisect ${line}`)).toMatchObject({ status: 128, stdout: '' });
  });
});
