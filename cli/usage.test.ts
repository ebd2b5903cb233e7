import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DEFECTS } from '../judge/defects/index.ts';
import { PROGRAM_RULES, RULES } from '../judge/rules.ts';
import { SUITE_VERSION } from '../model/package.ts';
import { catalogue } from '../suites/catalogue.ts';
import { cli, scratchFolder } from '../testing/cli.ts';
import { compileLibrary } from '../testing/compile.ts';
import { lacks } from '../testing/needs.ts';
import { smallCases } from '../testing/small-run.ts';
import { parseArguments } from './arguments.ts';

async function expectRefusal(args, cause) {
  const { status, stderr, cwd } = await cli(args);
  expect(stderr).toMatch(/^curl-ws-conformance: .+\n.+\n$/);
  expect(stderr).toMatch(cause);
  expect(status).toBe(2);
  expect(readdirSync(cwd)).toEqual([]);
}

describe.concurrent('a mistake exits 2 with its cause and a remedy, and writes nothing', () => {
  test.each([
    ['', 'no command is given'],
    ['rnu', 'Did you mean "run"?'],
    ['run no/such/libcurl.so', 'no/such/libcurl.so'],
    ['run 8.14.1 --only no-such-topic/*', 'no case matches "no-such-topic/*"'],
    ['run --stirct', 'Did you mean "--strict"?'],
    ['run --shard 3/2', '--shard cannot be "3/2"'],
    ['run --jobs 0', '--jobs cannot be "0"'],
    ['run --require-fixed nonsense', 'no defect or CVE "nonsense"'],
    ['run --baseline none.json', 'none.json: there is no such file'],
    ['diff one.json', 'two results files'],
    ['diff a b --format htlm', 'Did you mean "html"?'],
    ['report', 'needs a results file'],
    ['list rule', 'Did you mean "rules"?'],
  ])('%s', (line, cause) => expectRefusal(line.split(' ').filter(Boolean), cause));

  test('a file that is no library', async () => {
    const file = join(scratchFolder(), 'libcurl.so.4');
    writeFileSync(file, 'only text');
    await expectRefusal(['run', file], /libcurl\.so\.4.* not a (shared )?library/);
  });

  test.skipIf(lacks('cc'))('a library that is not libcurl', async () => {
    await expectRefusal(['run', await compileLibrary('int answer = 42;')], /libtest\.so.* not libcurl/);
  });

  test('an id in two case files', () =>
    expectRefusal(['list', ...smallCases(), ...smallCases()], 'have a case mine/text'));
});

describe('options', () => {
  const parse = (line) => parseArguments('run', line.split(' '), { out: 'value', only: 'list', strict: 'flag' });

  test('may stand anywhere, in either form, and end at --', () => {
    expect(parse('a --only=--x --out d b --only y -- --strict')).toEqual({
      options: { out: 'd', only: ['--x', 'y'], strict: false },
      operands: ['a', 'b', '--strict'],
    });
  });

  test.each([
    ['--out', '--out needs a value'],
    ['--out=', '--out needs a value'],
    ['--out --strict', '--out needs a value'],
    ['--out a --out b', '--out is given twice'],
    ['--strict=no', '--strict takes no value'],
    ['-strict', 'no option -strict'],
    ['--constructor', 'no option --constructor'],
  ])('%s is refused', (line, cause) => {
    expect(() => parse(line)).toThrow(cause);
  });
});

describe.concurrent('information', () => {
  const lines = async (...args) => (await cli(args)).stdout.trimEnd().split('\n');

  test('--version', async () => {
    expect(await cli(['--version'])).toMatchObject({ status: 0, stdout: `${SUITE_VERSION}\n`, stderr: '' });
  });

  test('every command has help, and docs/commands.md names each of its options', async () => {
    const manual = readFileSync(new URL('../docs/commands.md', import.meta.url), 'utf8');
    const names = (await cli(['--help'])).stdout.match(/(?<=^ {2})[a-z][a-z-]*/gm);
    expect(names.map((name) => `${name}.ts`).sort()).toEqual(readdirSync(new URL('commands', import.meta.url)).sort());
    for (const name of names) {
      const { status, stdout } = await cli([name, '--help']);
      expect(status).toBe(0);
      expect(stdout).toContain(`curl-ws-conformance ${name}`);
      for (const option of stdout.match(/(?<=^ {2})--[a-z-]+/gm) ?? []) expect(manual).toContain(`\`${option}`);
    }
  });

  test('list prints the cases, or those selected', async () => {
    expect(await lines('list')).toEqual(catalogue().map(({ id }) => id));
    expect(await lines('list', ...smallCases(), '--only', 'mine/t*', '--shard', '1/2')).toEqual([
      'mine/text',
      'mine/truncated',
    ]);
  });

  test.each([
    ['rules', [...RULES, ...PROGRAM_RULES]],
    ['defects', DEFECTS],
  ])('list %s', async (subject, all) => {
    expect((await lines('list', subject)).map((line) => line.split(' ')[0])).toEqual(all.map(({ id }) => id));
  });
});
