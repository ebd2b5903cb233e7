// GitHub's runner cannot run here, so these tests run the steps' scripts with the variables that it would set.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { copyOfCheckout, ROOT } from '../testing/checkout.ts';
import { cli, startProgram } from '../testing/cli.ts';
import { lacks } from '../testing/needs.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { smallCases, storedResults, wrappedLibrary } from '../testing/small-run.ts';
import { ONE_CASE, put } from '../testing/targets.ts';

const read = (path) => parse(readFileSync(join(ROOT, path), 'utf8'));
const runStep = (script, cwd, env) => startProgram('bash', ['-e', '-c', script], { cwd, env }).ended;

describe.skipIf(lacks('cc', 'git', 'npm'))('the action', () => {
  const { inputs, runs } = read('action.yml');
  const step = runs.steps.find(({ id }) => id === 'run');
  const options = smallCases().join(" '").concat("'");
  /** As the runner downloads it: with nothing installed or built. */
  let actionPath: string;
  beforeAll(() => {
    actionPath = copyOfCheckout();
  });

  async function use(workspace: string, given: Record<string, string>) {
    const files = {
      GITHUB_OUTPUT: put(join(scratchFolder(), 'a'), ''),
      GITHUB_STEP_SUMMARY: put(join(scratchFolder(), 'b'), ''),
    };
    const filled = Object.entries(step.env).map(([variable, expression]) => {
      const [, name] = /^\$\{\{ inputs\.([a-z-]+) \}\}$/.exec(expression);
      return [variable, given[name] ?? inputs[name].default];
    });
    const ended = await runStep(step.run, workspace, {
      ...Object.fromEntries(filled),
      ...files,
      GITHUB_ACTION_PATH: actionPath,
    });
    const [outputs, summary] = Object.values(files).map((file) => readFileSync(file, 'utf8'));
    return { ...ended, outputs, summary };
  }

  test('sets itself up, tests the build in the workspace, and shows no summary but its own', async () => {
    const workspace = scratchFolder();
    put(join(workspace, 'build/lib/libcurl-patched.so'), readFileSync(await wrappedLibrary('')));
    expect(await use(workspace, { options })).toMatchObject({
      status: 0,
      stderr: '',
      outputs: 'status=0\nwritten=true\n',
      summary: expect.stringContaining('8.21.0'),
    });
    expect(await use(workspace, { targets: 'gone.deb' })).toMatchObject({
      status: 2,
      outputs: 'status=2\n',
      summary: '',
    });
  });

  test('expands globs, takes names as text, and fails with its summary', async () => {
    const workspace = scratchFolder();
    const names = ['my $(false) 1.so', 'my $(false) 2.so'];
    cpSync(await wrappedLibrary(''), join(workspace, names[0]));
    cpSync(await wrappedLibrary('copy.age = 1'), join(workspace, names[1]));
    expect(
      await use(workspace, { targets: '\n  my $(false) *.so\n8.23.0\n', options, out: 'my reports' }),
    ).toMatchObject({
      status: 1,
      outputs: 'status=1\nwritten=true\n',
      summary: expect.stringContaining('mine/binary'),
    });
    const { libraries } = storedResults(join(workspace, 'my reports'));
    expect(libraries.map(({ target }) => target).sort()).toEqual(['8.23.0', ...names]);
  });

  test.each([
    [{ targets: ' \n' }, '"targets" is empty'],
    [{ options: "--only 'a" }, 'unmatched quote'],
  ])('refuses %j', async (given, cause) => {
    expect(await use(scratchFolder(), given)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  });
});

test.each([
  ['one artifact', { '8.23.0': 'parts' }],
  ['several', { '8.21.0': 'parts/results-8.21.0', '8.23.0': 'parts/results-8.23.0' }],
])("the workflow's merge finds %s", async (_, folders) => {
  const cwd = scratchFolder();
  for (const [release, folder] of Object.entries(folders))
    await cli(['run', release, ...ONE_CASE, '--out', folder], { cwd });
  const { run } = read('.github/workflows/conformance.yml').jobs.merge.steps.find(({ id }) => id === 'report');
  const env = { RELEASES: JSON.stringify(Object.keys(folders)) };
  const script = run.replace('npm start', `npm --prefix '${ROOT}' start`);
  expect(await runStep(script, cwd, env)).toMatchObject({ status: 0, stderr: '' });
  expect(storedResults(join(cwd, 'site')).libraries.map(({ target }) => target)).toEqual(Object.keys(folders));
});

test.skipIf(lacks('actionlint', 'shellcheck'))('the workflow and the shell scripts pass their linters', () => {
  const lint = (program, ...files) => execFileSync(program, files, { cwd: ROOT, encoding: 'utf8' });
  expect(lint('actionlint', '.github/workflows/conformance.yml')).toBe('');
  const scripts = [
    '.ci/run',
    '.ci/prepare',
    '.ci/image',
    'packaging/compose/test.sh',
    'packaging/github/run.sh',
    'packaging/autopkgtest/debian/tests/ws-conformance',
  ];
  expect(lint('shellcheck', ...scripts)).toBe('');
});
