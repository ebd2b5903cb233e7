import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCaseFile } from '../formats/case-file.ts';
import { payloadSize } from '../model/case/payload.ts';
import { cli, scratchFolder } from '../testing/cli.ts';
import { lacks } from '../testing/needs.ts';
import { wrappedLibrary } from '../testing/small-run.ts';

it.each(['8.12.1', '8.16.0', '8.23.0'])(
  'finds nothing new in %s, and passes over its known defects',
  async (release) => {
    const out = scratchFolder();
    const { status, stdout } = await cli(['explore', release, '--seed', '7', '--runs', '500', '--out', out]);
    expect(stdout).toMatch(/500 random cases on .* with --seed 7: \d+ pass, \d+ known.*\nNothing new/);
    expect([status, readdirSync(out)]).toEqual([0, []]);
  },
);

it('exits 77 without WebSocket support, and 2 for several libraries', async () => {
  expect(await cli(['explore', '8.7.1'])).toMatchObject({
    status: 77,
    stdout: expect.stringContaining('no WebSocket'),
  });
  expect(await cli(['explore', '8.12..8.13'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('one at a time'),
  });
});

describe.skipIf(lacks('cc'))('on a library with a new fault', () => {
  it('shrinks it to a case file that fails again, the same for the same seed, and overwrites nothing', async () => {
    const library = await wrappedLibrary('if (copy.len > 5) copy.age = 1');
    const out = scratchFolder();
    const args = ['explore', library, '--seed', '1', '--runs', '100', '--out', out];
    const first = await cli(args);
    expect(first).toMatchObject({ status: 1, stdout: expect.stringContaining('age: expected 0, got 1') });
    expect(first.stdout).not.toContain('privately');

    const file = join(out, 'explore-1.yaml');
    const [found] = await readCaseFile(file);
    expect(found.client).toEqual({ driver: 'callback' });
    expect(found.script.frames.reduce((sum, { payload }) => sum + payloadSize(payload), 0)).toBeLessThan(130);
    expect((await cli(['run', library, '--cases', file, '--out', scratchFolder()])).status).toBe(1);

    await cli(args);
    expect((await readCaseFile(join(out, 'explore-1-2.yaml')))[0]).toEqual(found);
  });

  it('hands over --env and --preload, and repeats them in the command that runs the find again', async () => {
    const library = await wrappedLibrary('if (getenv("CURL_BREAK")) copy.age = 1');
    const args = ['explore', library, '--seed', '1', '--runs', '100', '--out', scratchFolder()];
    expect((await cli(args)).status).toBe(0);
    const { status, stdout } = await cli([...args, '--env', 'CURL_BREAK=1', '--preload', 'libm.so.6']);
    expect(stdout).toMatch(/again .*--preload libm\.so\.6 --env CURL_BREAK=1/);
    expect(status).toBe(1);
  });

  it('sends a crash to the private disclosure process', async () => {
    const library = await wrappedLibrary('if (copy.len > 0) abort()');
    const { status, stdout } = await cli(['explore', library, '--seed', '1', '--runs', '10', '--out', scratchFolder()]);
    expect(stdout).toMatch(/SIGABRT[\s\S]*Report it privately: https:\/\/curl\.se\//);
    expect(status).toBe(1);
  });
});
