import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { scratchFolder, startCli } from '../../testing/cli.ts';
import { compileProgram } from '../../testing/compile.ts';
import { lacks } from '../../testing/needs.ts';
import { client, idsWith, inCheckout, mockClient, only, runOn } from '../../testing/programs.ts';
import { releasePrefix } from '../../testing/releases.ts';
import { put } from '../../testing/targets.ts';

const THREE = only('single/text', 'single/binary', 'single/close');
const GREETING = `echo '{"libcurl":"8.23.0"}'`;

describe.concurrent('what is no client program exits 2, and writes no report', () => {
  test.each([
    ['no command', 'client: ', /names no program/],
    ['a missing one', 'client:./no-such-program', /status 127.*\n.*stderr:\n.*no-such-program.*not found/],
    ['one that exits at once', 'client:echo oh no >&2', /status 0 before its first line\n.*\n {2}oh no/],
    ['one that never greets', 'client:printf half; sleep 600', /no first line.*with no newline: half/],
    ['one that greets in words', 'client:yes Hello', /not a JSON object: Hello/],
    ['one endless line', 'client:cat /dev/zero', /no first line/],
    ['no version', `client:echo '{"libcurl":8}'; cat`, /needs "libcurl" to be the version/],
    ['chunks with no driver', `client:echo '{"libcurl":"8.1.0","chunks":true}'; cat`, /needs "drivers"/],
    ['one that only greets', `client:${GREETING}`, /never connected.*exited with status 0/],
    ['one that never connects', `client:${GREETING}; while read -r x; do echo '{"end":"no ws"}'; done`, /no ws/],
    ['a type of its own', `client:${GREETING}; read -r x; echo '{"type":"blob"}'; cat`, /needs "type".*blob/],
    ['no base64', `client:${GREETING}; read -r x; echo '{"type":"text","base64":"a b"}'; cat`, /in base64/],
    ['words in a case', mockClient('babbles'), /not a JSON object: debug: got it\n.*\n {2}a warning/],
  ])('%s', async (_, target, message) => {
    const { status, stderr, libraries } = await runOn([target, ...THREE]);
    expect(stderr).toMatch(message);
    expect([status, libraries]).toEqual([2, []]);
  });
});

describe.concurrent('a program fails the case in which it dies, and is started again', () => {
  test.each([
    ['crashes', 'crash'],
    ['spins', 'hang'],
    ['floods-messages', 'flood'],
    ['floods-one-line', 'flood'],
    ['floods-other-lines', 'flood'],
    ['floods-server', 'flood'],
  ])('one that %s', async (manner, kind) => {
    const { status, stdout, libraries } = await runOn([mockClient(manner), ...THREE]);
    const outcomes = libraries[0].results.map(({ verdict, trace }) => trace.death?.kind ?? verdict);
    expect([status, outcomes]).toEqual([1, ['pass', kind, 'pass']]);
    if (kind === 'crash') expect(stdout).toMatch(/status 3\n.*stderr +last <words>/s);
  });
});

describe.concurrent('how each process of a program ends counts', () => {
  const deathsIn = ({ results }) => results.map(({ verdict, trace }) => trace.death?.detail ?? verdict);

  test.each([
    [
      'a status',
      'echo lost >&2; exit 9',
      /at exit, after this case: the program exited with status 9\n.*stderr +lost/s,
    ],
    ['a signal', 'kill -s SEGV $$', /at exit, after this case: the program died of SIGSEGV/],
    ['a slow exit', 'sleep 3; exit 9', /exited with status 9/],
    ['no exit', 'sleep 600', /a hang: .*did not exit when its stdin ended/],
    ['a bad exit of its first start alone', 'test -e seen || { touch seen; exit 7; }', /exited with status 7/],
  ])('%s fails the last case', async (_, then, message) => {
    const { status, stdout, libraries } = await runOn([`${mockClient()}; ${then}`, '8.23.0', ...THREE, '--jobs', '2']);
    expect([status, libraries.map((each) => idsWith(each, 'fail'))]).toEqual([1, [['single/close/program'], []]]);
    expect(stdout).toMatch(message);
  });

  test('a bad exit between two cases fails the first of them', async () => {
    const { status, libraries } = await runOn([mockClient('leaves-badly'), ...THREE]);
    expect([status, deathsIn(libraries[0])]).toEqual([1, ['pass', expect.stringContaining('status 4'), 'pass']]);
  });

  test.each([
    ['words on stderr', `${mockClient()}; echo 'ERROR: all is well' >&2`],
    ['a slow exit with status 0', `${mockClient()}; sleep 2`],
    ['an exit with status 0 after a case', `${mockClient('leaves-badly')} || true`],
  ])('%s: no alarm', async (_, target) => {
    const { status, libraries } = await runOn([target, ...THREE]);
    expect([status, deathsIn(libraries[0])]).toEqual([0, ['pass', 'pass', 'pass']]);
  });

  describe.skipIf(lacks('cc', 'valgrind'))('under valgrind', () => {
    const SOURCE = readFileSync(inCheckout('clients/chunks.c'), 'utf8');
    const ids = ['single/text/recv', 'single/binary/recv', 'single/close/recv'];
    // valgrind takes the loader's reading of $ORIGIN for a bad access.
    const LOADER = '{\nloader\nMemcheck:Addr8\n...\nfun:_dl_map_object\n}\n';

    test.each([
      ['', ['pass', 'pass', 'pass']],
      [
        'static int n; if(++n == 2) { char *volatile p = malloc(1); free(p); n += *p & 0; *p = 1; }',
        ['pass', expect.stringMatching(/^valgrind: Invalid (read|write) of size 1 in main$/), 'pass'],
      ],
      [
        'strdup(order);',
        ['pass', 'pass', expect.stringMatching(/status 9, after valgrind: memory is definitely lost/)],
      ],
    ])('with the fault "%s"', async (fault, deaths) => {
      const source = SOURCE.replace('CURLcode result = run(order);', `${fault} $&`);
      const program = await compileProgram(source, { prefix: await releasePrefix('8.23.0'), flags: ['-fno-builtin'] });
      const suppressions = `--suppressions=${put(join(scratchFolder(), 'loader'), LOADER)}`;
      const target = client('valgrind', '--error-exitcode=9', '--leak-check=full', suppressions, program);
      const { status, libraries } = await runOn([target, ...only(...ids)]);
      expect([status, deathsIn(libraries[0])]).toEqual([fault ? 1 : 0, deaths]);
    });
  });
});

describe.concurrent('no process of a program outlives the run', () => {
  const pidsIn = (file) => (existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n') : []);
  const isAlive = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });

  test.each(['its end', 'SIGINT', 'SIGKILL'])('after %s', async (ending) => {
    const file = join(scratchFolder(), 'pids');
    const { child, ended } = startCli(['run', mockClient('breeds', file), ...THREE]);
    await eventually(() => expect(pidsIn(file)).toHaveLength(3));
    if (ending.startsWith('SIG')) child.kill(ending);
    await ended;
    await eventually(() => expect(pidsIn(file).filter(isAlive)).toEqual([]));
  });
});

describe.concurrent('a correct program that is no libcurl raises no alarm', () => {
  test('in any script, when it refuses bad text, answers each CLOSE and has threads', async () => {
    const { libraries } = await runOn([mockClient('refuses-bad-text')], { env: { http_proxy: 'http://127.0.0.1:1' } });
    expect(idsWith(libraries[0], 'fail', 'error', 'known')).toEqual([]);
    expect(idsWith(libraries[0], 'pass').length).toBeGreaterThan(450);
    expect(libraries[0].notes).toEqual(['The program is proxy=undefined.']);
  });

  test('when it hands its messages over from a timer', async () => {
    const { status, libraries } = await runOn([mockClient('dawdles'), ...THREE]);
    expect([status, idsWith(libraries[0], 'pass').length]).toEqual([0, 3]);
  });
});

test('a run of programs alone loads no native module', async () => {
  const hook = put(join(scratchFolder(), 'hook.cjs'), `process.dlopen = () => process.exit(99);`);
  const env = { NODE_OPTIONS: `--require ${hook}` };
  expect((await runOn([mockClient(), ...THREE], { env })).status).toBe(0);
});
