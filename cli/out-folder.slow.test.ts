// However a command ends, no earlier report stands in --out as its own, and none is lost.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { cli, scratchFolder } from '../testing/cli.ts';
import { REPORTS, smallCases, storedResults } from '../testing/small-run.ts';

const CASES = smallCases();
const earlier = scratchFolder();
const contents = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);

beforeAll(async () => {
  expect((await cli(['run', '8.12.1', ...CASES, '--out', earlier])).status).toBe(0);
});

async function overEarlier(line, cwd = scratchFolder()) {
  const out = join(cwd, 'out');
  cpSync(earlier, out, { recursive: true });
  writeFileSync(join(cwd, 'broken'), '{');
  const ended = await cli([...line.split(' ').flatMap((word) => (word === 'CASES' ? CASES : word)), '--out', out], {
    cwd,
  });
  return { ...ended, out, aside: /are now in (.*)/.exec(ended.stdout)?.[1] };
}

test.each([
  'run ./broken',
  'run 8.21.0 --only nothing',
  'run 8.21.0 --cases broken',
  'run 8.21.0 --defects broken',
  'run 8.21.0 --baseline missing.json',
  'report broken',
])('%s leaves no report, and keeps the earlier ones', async (line) => {
  const { status, out, aside } = await overEarlier(line);
  expect([status, readdirSync(out)]).toEqual([2, [basename(aside)]]);
  expect(contents(aside)).toEqual(contents(earlier));
});

test('a run that ends well replaces the earlier reports, and leaves those that another run set aside', async () => {
  const { cwd, aside } = await overEarlier('run ./broken');
  const { out, stdout } = await overEarlier('run 8.21.0 CASES', cwd);
  expect([readdirSync(out), storedResults(out).libraries[0].target]).toEqual([[...REPORTS, basename(aside)], '8.21.0']);
  expect(contents(aside)).toEqual(contents(earlier));
  expect(stdout).not.toContain('are now in');
});

test('report can read the results in its own --out, and leaves them there if it fails', async () => {
  const redrawn = await overEarlier('report out/results.json');
  expect([redrawn.status, contents(redrawn.out)]).toEqual([0, contents(earlier)]);
  const { status, out, aside } = await overEarlier('report out/results.json broken');
  expect([status, readdirSync(out)]).toEqual([2, ['results.json', basename(aside)]]);
  const partial = await overEarlier('report out/results.json --expect 8.21.0');
  expect(contents(partial.aside)).toEqual(contents(earlier));
});

test('a baseline in --out stays where it is', async () => {
  const { status, out } = await overEarlier('run 8.21.0 CASES --baseline out/results.json');
  expect([status, contents(out)]).toEqual([2, contents(earlier)]);
});
