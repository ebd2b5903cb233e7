// The command where open files, memory or a home folder are lacking.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { distFile } from '../model/package.ts';
import { cli, startProgram } from '../testing/cli.ts';
import { inCheckout } from '../testing/programs.ts';
import { releasePrefix } from '../testing/releases.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { ONE_CASE, pathWith, put } from '../testing/targets.ts';
import { FEWEST_OPEN_FILES } from './open-files.ts';

const RESULTS = inCheckout('fixtures/formats/results-2.json');

describe('with a low ulimit -n', () => {
  const limited = (files, ...args) =>
    startProgram('sh', ['-c', `ulimit -n ${files} && exec "$@"`, 'sh', process.execPath, distFile('cli.js'), ...args])
      .ended;

  test.each([32, FEWEST_OPEN_FILES - 1])('%i files exit 2, with the remedy', async (files) => {
    const { status, stderr } = await limited(files, 'run', '8.14.1', ...ONE_CASE);
    expect(stderr).toMatch(new RegExp(`^curl-ws-conformance: .* only ${files} files.*\\n.*ulimit -n 1024.*\\n$`));
    expect(status).toBe(2);
  });

  test('the number that the message asks for is enough', async () => {
    const cases = ['--cases', inCheckout('fixtures/formats/accepted-1/cases.yaml')];
    const { status, stderr, cwd } = await limited(FEWEST_OPEN_FILES, 'run', '8.14.1', ...cases, '--out', '.');
    expect([status, stderr]).toEqual([0, '']);
    expect(await limited(FEWEST_OPEN_FILES, 'report', join(cwd, 'results.json'))).toMatchObject({ status: 0 });
  });
});

describe('for a user with no HOME and no passwd entry', () => {
  // Only root could become such a user, so Node is made to answer as it does for one.
  const homeless = `const os = require('node:os');
    const { homedir } = os;
    os.userInfo = () => { throw new Error('uv_os_get_passwd returned ENOENT'); };
    os.homedir = () => (process.env.HOME ? homedir() : os.userInfo());
    require('node:module').syncBuiltinESMExports();`;
  const variables = () => ({
    HOME: undefined,
    XDG_CACHE_HOME: undefined,
    TMPDIR: scratchFolder(),
    NODE_OPTIONS: `--require=${put(join(scratchFolder(), 'homeless.cjs'), homeless)}`,
  });

  test('a release is fetched into the temporary folder', async () => {
    const env = { ...variables(), PATH: pathWith('mkdir', 'ln') };
    const conda = `#!/bin/sh\nmkdir "$4" && ln -s '${await releasePrefix('8.14.1')}/lib' "$4/lib"\n`;
    put(join(env.PATH, 'conda'), conda, 0o755);
    const fetching = await cli(['run', '8.14.1', ...ONE_CASE], { env });
    expect(fetching).toMatchObject({ status: 0, stderr: '', stdout: expect.stringContaining('Fetching') });
    expect((await cli(['run', '8.14.1', ...ONE_CASE], { env })).stdout).not.toContain('Fetching');
  });

  test('testcontainers loads', async () => {
    const env = { ...variables(), DOCKER_HOST: `unix://${scratchFolder()}/docker.sock` };
    const { stderr } = await cli(['run', 'docker:debian:trixie', ...ONE_CASE], { env });
    expect(stderr).toMatch(/^curl-ws-conformance: no container engine is running at .*\n.*\n$/);
  });
});

test("a results file that Node's heap cannot hold is called too large, and the remedy opens it", async () => {
  const padded = readFileSync(RESULTS, 'utf8').replace('{', `{"later":"${'x'.repeat(40 * 2 ** 20)}",`);
  const file = put(join(scratchFolder(), 'results.json'), padded);
  const refused = await cli(['diff', file, RESULTS], {
    env: { NODE_OPTIONS: '--max-old-space-size=40 --max-semi-space-size=1' },
  });
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("too large for Node's memory limit") });
  const [, NODE_OPTIONS] = /NODE_OPTIONS=([^\s,]+)/.exec(refused.stderr);
  expect(await cli(['diff', file, RESULTS], { env: { NODE_OPTIONS } })).toMatchObject({ status: 0, stderr: '' });
});
