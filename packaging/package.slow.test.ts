import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { copyOfCheckout, installedCheckout, offlineTarball, ROOT } from '../testing/checkout.ts';
import { cli, startProgram } from '../testing/cli.ts';
import { compileProgram } from '../testing/compile.ts';
import { mockCurlTree } from '../testing/curl-tree.ts';
import { lacks } from '../testing/needs.ts';
import { lacksPrepared, PREPARED } from '../testing/programs.ts';
import { releasePrefix } from '../testing/releases.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { ONE_CASE, put } from '../testing/targets.ts';

const NAME = 'curl-ws-conformance';
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();
/** koffi has an install script, which nothing may depend on. */
const NPM_FLAGS = ['--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'];
const install = (prefix, ...args) => run(prefix, 'npm', 'install', ...NPM_FLAGS, '--prefix', prefix, ...args);

function openFolder() {
  const folder = scratchFolder();
  chmodSync(folder, 0o777);
  return folder;
}

/** A release that another user can read, as they cannot read our cache. */
let prefix: string;
beforeAll(async () => {
  prefix = openFolder();
  cpSync(join(await releasePrefix('8.14.1'), 'lib'), join(prefix, 'lib'), { recursive: true, verbatimSymlinks: true });
});

/** As a packager's builder: no network but loopback, no root, no home, and nothing to write to but the output. */
async function expectMainJob(installation: string, command: string) {
  run(installation, 'chmod', '-R', 'a+rX,a-w', '.');
  const confine =
    process.getuid() === 0
      ? [
          'unshare',
          '--net',
          'sh',
          '-c',
          'ip link set lo up && exec setpriv --reuid=65534 --regid=65534 --clear-groups "$@"',
          'sh',
        ]
      : ['env'];
  const args = [join(installation, command), 'run', prefix, '--require', 'ws,wss', '--shard', '1/20', '--out', 'out'];
  const env = { HOME: '/nonexistent', XDG_CACHE_HOME: undefined, TMPDIR: '/nonexistent' };
  const { status, stderr, cwd } = await startProgram(confine[0], [...confine.slice(1), ...args], {
    cwd: openFolder(),
    env,
  }).ended;
  run(installation, 'chmod', '-R', 'u+w', '.');
  expect([status, stderr]).toEqual([0, '']);
  expect(readdirSync(join(cwd, 'out'))).toEqual(expect.arrayContaining(['index.html', 'junit.xml', 'results.tap']));
  const [{ version, results }] = JSON.parse(readFileSync(join(cwd, 'out/results.json'), 'utf8')).libraries;
  expect(version).toBe('8.14.1');
  expect(results.filter(({ verdict }) => verdict === 'pass').length).toBeGreaterThan(20);
}

/** Each command once, on one case. Those that read a file of the package are checked for its content. */
async function expectEveryCommand(command: string) {
  const installed = dirname(dirname(realpathSync(command)));
  const [cwd, [, id]] = [scratchFolder(), ONE_CASE];
  const bridge = await compileProgram(readFileSync(join(installed, 'clients/bridge.c'), 'utf8'), {
    prefix: await releasePrefix('8.14.1'),
  });
  const block = (kind, text) => {
    const lines = Buffer.from(text).toString('hex').replace(/../g, '$& ');
    return `${kind} header, ${text.length} bytes${lines.replace(/.{1,48}/g, '\n0000: $&')}\n`;
  };
  const trace = block('=> Send', 'GET / \r\nUpgrade: websocket\r\n\r\n') + block('<= Recv', 'HTTP/1.1 101\r\n\r\n');
  const uses = {
    run: [[prefix, `client:${bridge}`, ...ONE_CASE, '--out', 'first'], /\(libcurl 8\.14\.1\) +1 +0 /],
    list: [['defects'], /^split-ping/m],
    report: [['first/results.json', '--out', 'second'], /8\.14\.1/],
    diff: [['first/results.json', 'second/results.json', '--format', 'html'], /Copyright .* Jason Miller/],
    show: [[id, prefix], /8\.14\.1/],
    repro: [['split-ping'], /^int main\(/m],
    bisect: [[id, prefix, '8.23.0'], /8\.23\.0/],
    explore: [[prefix, '--seed', '1', '--runs', '5'], /8\.14\.1/],
    'curl-test': [[id, mockCurlTree(), '--fails-on', prefix], /Wrote test 2701/],
    import: [[put(join(cwd, 'trace'), trace)], /id: capture\/1/],
    releases: [[], /8\.14\.1/],
    serve: [[], /ws:\/\/127/],
  };
  const refusal = await startProgram(command, ['run', put(join(cwd, 'libcurl.a'), '!<arch>\n')]).ended;
  expect(refusal.stderr).toContain(` ${join(installed, 'clients/bridge.c')} `);
  const commands = readdirSync(join(ROOT, 'cli/commands')).map((file) => basename(file, '.ts'));
  expect(Object.keys(uses).sort()).toEqual(commands.sort());
  for (const [name, [args, output]] of Object.entries(uses)) {
    const { child, ended } = startProgram(command, [name, ...args], { cwd });
    if (name === 'serve') await Promise.race([ended, once(child.stdout, 'data').then(() => child.kill('SIGINT'))]);
    expect(await ended, name).toMatchObject({ status: 0, stderr: '', stdout: expect.stringMatching(output) });
  }
  const licence = readFileSync(join(ROOT, 'node_modules/preact/LICENSE'), 'utf8').trim();
  expect(readFileSync(join(cwd, 'first/index.html'), 'utf8').includes(licence)).toBe(true);
}

/** What the manual links to, and the files of these folders that it, the man page or a message names. */
function expectNamedFiles(installed: string) {
  const filesIn = (folder) => readdirSync(join(installed, folder)).map((name) => join(folder, name));
  const texts = ['README.md', ...filesIn('docs'), ...filesIn('dist')].filter((file) => /\.(md|1|js)$/.test(file));
  const named = texts.flatMap((file) => {
    const text = readFileSync(join(installed, file), 'utf8');
    const links = file.endsWith('.md') ? (text.match(/(?<=\]\()[^):#]+(?=[)#])/g) ?? []) : [];
    const paths = text.match(/(?<![\w/])(clients|docs|packaging|schemas)\/[\w./-]*\w/g) ?? [];
    return [...links.map((link) => join(dirname(file), link)), ...paths.filter((path) => existsSync(join(ROOT, path)))];
  });
  expect(named).toEqual(expect.arrayContaining(['clients/bridge.c', 'clients/chunks.c', 'docs/report.png']));
  expect([...new Set(named)].filter((path) => !existsSync(join(installed, path)))).toEqual([]);
}

async function expectWholeProduct(installation: string, command: string) {
  expectNamedFiles(dirname(dirname(realpathSync(join(installation, command)))));
  await expectMainJob(installation, command);
  await expectEveryCommand(join(installation, command));
}

describe.skipIf(lacks('git', 'npm', 'ip', 'mandoc', 'cc'))('the package', () => {
  describe('from npm pack', () => {
    let project: string;
    let installed: string;
    beforeAll(() => {
      const copy = installedCheckout();
      project = scratchFolder();
      installed = join(project, 'node_modules', NAME);
      install(project, join(copy, run(copy, 'npm', 'pack', '--silent').split('\n').at(-1)));
    });

    test('works with its runtime dependencies alone', async () => {
      for (const name of ['esbuild', 'preact', 'testcontainers'])
        expect(existsSync(join(project, 'node_modules', name))).toBe(false);
      await expectWholeProduct(project, `node_modules/.bin/${NAME}`);
    });

    test('says how to get testcontainers', async () => {
      const env = { DOCKER_HOST: `unix://${project}/docker.sock` };
      const ended = await startProgram(join(installed, 'dist/cli.js'), ['run', 'docker:debian'], { env }).ended;
      const { devDependencies } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
      expect(ended.status).toBe(2);
      expect(ended.stderr).toContain(`npm install testcontainers@${devDependencies.testcontainers}`);
    });

    test('has a typed API and its schemas', () => {
      const source = `import { run } from '${NAME}';
        const { libraries } = await run({ targets: ['${prefix}'], only: ['${ONE_CASE[1]}'] });
        // @ts-expect-error
        libraries[0].results[0].verdict === 'no such verdict';
        console.log(libraries[0].results[0].verdict);`;
      put(join(project, 'use.mts'), source);
      const types = [
        '--lib',
        'es2023',
        '--skipDefaultLibCheck',
        '--types',
        'node',
        '--typeRoots',
        join(ROOT, 'node_modules/@types'),
      ];
      run(project, join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', ...types, 'use.mts');
      expect(run(project, 'node', 'use.mjs')).toBe('pass');
      const schemas = readdirSync(join(ROOT, 'schemas')).filter((name) => name.endsWith('.json'));
      expect(schemas.length).toBeGreaterThanOrEqual(2);
      for (const name of schemas)
        expect(run(project, 'node', '-p', `require('${NAME}/schemas/${name}').$schema`)).toMatch(/json-schema/);
    });

    test('has a man page that names every command with its flags', async () => {
      const page = join(installed, JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8')).man);
      expect(run(project, 'mandoc', '-Tlint', '-Wwarning', page)).toBe('');
      const text = run(project, 'mandoc', '-Tascii', '-Owidth=500', page).replace(/.[\b]/g, '');
      for (const file of readdirSync(join(ROOT, 'cli/commands'))) {
        const command = file.replace('.ts', '');
        const section = text.split(/^ {3}(?=\S)/m).find((part) => part.startsWith(`${command}\n`));
        expect(section).toContain(`${NAME} ${command}`);
        for (const flag of (await cli([command, '--help'])).stdout.match(/--[a-z-]+/g) ?? [])
          expect(section).toContain(flag);
      }
    });
  });

  test.skipIf(lacksPrepared('npm') || lacksPrepared('node'))('from a git URL, with npm 12', async () => {
    const copy = copyOfCheckout();
    run(
      copy,
      'sh',
      '-c',
      'git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test',
    );
    const folder = scratchFolder();
    const env = { PATH: `${PREPARED.npm}/node_modules/.bin:${PREPARED.node}/bin:${process.env.PATH}` };
    const [documented] = /npm install .*git\+URL/.exec(readFileSync(join(ROOT, 'docs/packagers.md'), 'utf8'));
    const line = `${documented.replace('URL', `file://${copy}`)} --prefer-offline --no-audit --prefix .`;
    const { status, stderr } = await startProgram('sh', ['-c', line], { cwd: folder, env }).ended;
    expect(status, stderr).toBe(0);
    await expectWholeProduct(folder, `node_modules/.bin/${NAME}`);
  });

  describe('as the offline tarball', () => {
    let tarball: string;
    beforeAll(() => {
      tarball = offlineTarball();
    });

    test('installs with no network and an empty npm cache', async () => {
      const folder = scratchFolder();
      install(folder, '--global', '--offline', '--cache', scratchFolder(), tarball);
      await expectWholeProduct(folder, `bin/${NAME}`);
    });

    const recipe = (path) => parse(readFileSync(join(ROOT, 'packaging', path), 'utf8'));

    function folderWithTarball() {
      const folder = scratchFolder();
      cpSync(tarball, join(folder, basename(tarball)));
      return folder;
    }

    /** Runs a recipe's script as its tool would: in a folder with the tarball, with the tool's variables. */
    const runScript = (script: string, env: Record<string, string>, cwd = folderWithTarball()) =>
      startProgram('bash', ['-e', '-c', script], { cwd, env: { TMPDIR: scratchFolder(), ...env } }).ended;
    const oneCase = (script: string) => `${script.trim()} ${ONE_CASE.join(' ')}`;

    test.skipIf(lacks('rattler-build'))('runs as the tests of a conda package, under rattler-build', async () => {
      const cwd = folderWithTarball();
      const { tests } = recipe('conda/tests.yaml');
      tests[0].then.script.push(oneCase(tests[0].then.script.pop()));
      const empty = { package: { name: 'empty', version: '1' }, requirements: { run: ['libcurl ==8.23.0'] }, tests };
      put(join(cwd, 'recipe.yaml'), JSON.stringify(empty));
      const args = ['build', '--recipe', '.', '--channel', 'conda-forge', '--output-dir', scratchFolder()];
      const { status, stderr } = await startProgram('rattler-build', args, { cwd }).ended;
      expect(status, stderr.slice(-3000)).toBe(0);
      expect(stderr).toMatch(/\(libcurl 8\.23\.0\) +1 +0 /);
    });

    test("fails a build without WebSocket support by the conda recipe's script", async () => {
      const script = oneCase(recipe('conda/tests.yaml').tests[0].then.script.join('\n'));
      expect((await runScript(script, { PREFIX: await releasePrefix('8.7.1') })).status).toBe(1);
    });

    test("runs by the tmt plan's script, which never exits 77", async () => {
      const data = scratchFolder();
      const script = oneCase(recipe('tmt/ws-conformance.fmf').discover.tests[0].test);
      const { status } = await runScript(script, { TMT_TEST_DATA: data });
      const [{ target, protocols }] = JSON.parse(readFileSync(join(data, 'results.json'), 'utf8')).libraries;
      expect([target, status]).toEqual(['system', protocols.length === 2 ? 0 : 1]);
    });

    test("runs by the GitLab job's script, on the build that an earlier stage left", async () => {
      const { script, variables, artifacts } = recipe('gitlab/ws-conformance.yml')['ws-conformance'];
      const cwd = folderWithTarball();
      cpSync(prefix, join(cwd, 'build'), { recursive: true, verbatimSymlinks: true });
      const runJob = (env) =>
        runScript(script.join('\n'), { ...variables, WS_OPTIONS: '--only single/**', ...env }, cwd);
      // The shell must not take the glob of --only for these files.
      put(join(cwd, 'single/file'), '');
      expect(await runJob({})).toMatchObject({ status: 0, stderr: '' });
      expect(readFileSync(join(cwd, artifacts.reports.junit), 'utf8')).toContain('8.14.1');
      expect((await runJob({ WS_TARGETS: await releasePrefix('8.7.1') })).status).toBe(1);
      expect((await runJob({ WS_TARGETS: '' })).stderr).toContain('names no build');
    });
  });
});
