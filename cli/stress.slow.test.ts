// The command when it is interrupted, or when its surroundings are odd.
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { distFile } from '../model/package.ts';
import { lacksBrowser, openReport } from '../testing/browser.ts';
import { cli, scratchFolder, startCli, startProgram } from '../testing/cli.ts';
import { lacks, unmet } from '../testing/needs.ts';
import { releaseLibrary } from '../testing/releases.ts';
import { REPORTS, smallCases, storedResults, verdictsIn, wrappedLibrary } from '../testing/small-run.ts';

const CASES = smallCases();
const earlier = scratchFolder();
const contents = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);
/** What is in the one entry of this folder, which holds the reports that were set aside. */
function asideIn(out) {
  expect(readdirSync(out)).toEqual([expect.stringMatching(/^whole-/)]);
  return contents(join(out, readdirSync(out)[0]));
}
const COMMAND = [process.execPath, distFile('cli.js')];

beforeAll(async () => {
  expect((await cli(['run', '8.12.1', ...CASES, '--out', earlier])).status).toBe(0);
});

function outWithEarlierReports() {
  const out = scratchFolder();
  cpSync(earlier, out, { recursive: true });
  return out;
}

describe.skipIf(lacksBrowser || lacks('cc', 'mkfifo'))('while a library is in the middle of a case', () => {
  let stalling: string;
  beforeAll(async () => {
    stalling = await wrappedLibrary('dprintf(fileno(fopen(getenv("STALLED"), "w")), "%d", getpid()); for (;;) pause()');
  });

  /** The worker holds a FIFO open from the moment it stalls, so the FIFO's end is the worker's end. */
  async function stalledRun(out, launcher = []) {
    const fifo = join(scratchFolder(), 'stalled');
    execFileSync('mkfifo', [fifo]);
    const [program, ...args] = [
      ...launcher,
      ...COMMAND,
      'run',
      '8.12.1',
      stalling,
      '--jobs',
      '1',
      ...CASES,
      '--out',
      out,
    ];
    const run = startProgram(program, args, { env: { STALLED: fifo } });
    const reader = startProgram('cat', [fifo]);
    await once(reader.child.stdout, 'data');
    return { ...run, workerGone: reader.ended };
  }

  test('Ctrl-C, which reaches the workers too, leaves finished results that nothing takes for a full run', async () => {
    const out = outWithEarlierReports();
    const { child, ended, workerGone } = await stalledRun(out, ['setsid']);
    process.kill(-child.pid, 'SIGINT');
    expect(await ended).toMatchObject({ status: 130, stdout: expect.stringContaining('Interrupted after') });
    await workerGone;

    expect(storedResults(out).partial).toBe(true);
    expect(verdictsIn(out).slice(0, 5)).toEqual(verdictsIn(earlier));
    expect(verdictsIn(out).slice(5).join()).not.toMatch(/fail|error|binary/);
    const aside = /are now in (.*)/.exec((await ended).stdout)[1];
    expect(contents(aside)).toEqual(contents(earlier));
    expect(readdirSync(out)).toEqual([...REPORTS, basename(aside)]);
    expect(storedResults(out).outcome.status).toBe(130);
    const page = await openReport(readFileSync(join(out, 'index.html'), 'utf8'));
    expect(await page.textContent('.status.error')).toMatch(
      /These results are partial.*only \d of 5 cases ran.*exit status 130/,
    );
    for (const name of ['junit.xml', 'results.tap', 'summary.md']) {
      expect(await readFile(join(out, name), 'utf8')).toContain('These results are partial');
    }
    const [partial, whole] = [out, earlier].map((folder) => join(folder, 'results.json'));
    for (const args of [
      ['run', '8.12.1', '--baseline', partial],
      ['diff', whole, partial],
      ['report', partial],
    ]) {
      expect(await cli(args)).toMatchObject({ status: 2, stderr: expect.stringContaining('partial') });
    }
  });

  test('SIGTERM does the same', async () => {
    const out = scratchFolder();
    const { child, ended, workerGone } = await stalledRun(out);
    child.kill('SIGTERM');
    expect((await ended).status).toBe(143);
    await workerGone;
    expect(storedResults(out).partial).toBe(true);
  });

  test('kill -9 leaves the earlier reports aside, and no worker', async () => {
    const out = outWithEarlierReports();
    const { child, ended, workerGone } = await stalledRun(out);
    child.kill('SIGKILL');
    expect((await ended).signal).toBe('SIGKILL');
    await workerGone;
    expect(asideIn(out)).toEqual(contents(earlier));
  });
});

const canMount = spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'none', scratchFolder()]).status === 0;

describe.skipIf(unmet(canMount, 'a user and mount namespace (unshare -rm)'))('on a file system of its own', () => {
  const inNamespace = (script, args, env) =>
    startProgram('unshare', ['-rm', 'sh', '-c', script, 'sh', ...COMMAND, ...args], { env }).ended;

  test('a disk that fills up after the first report leaves all the earlier ones aside', async () => {
    // Room for the earlier reports and for a new results.json, but not for the page after it.
    const size = (name) => Math.ceil(readFileSync(join(earlier, name)).length / 4096) * 4096;
    const SIZE = String([...REPORTS, 'results.json'].reduce((sum, name) => sum + size(name), 8192));
    const script = `mkdir disk && mount -t tmpfs -o size=$SIZE none disk && cp "$EARLIER"/* disk || exit 99
      "$@"; status=$?; cp -R disk kept; exit $status`;
    const ended = await inNamespace(script, ['run', '8.21.0', ...CASES, '--out', 'disk'], { SIZE, EARLIER: earlier });
    expect(ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/^[^\n]*the disk is full[^\n]*\n$/) });
    expect(ended.stdout).not.toContain('Reports:');
    expect(asideIn(join(ended.cwd, 'kept'))).toEqual(contents(earlier));
  });

  test('a read-only home changes nothing', async () => {
    const HOME = scratchFolder();
    const args = ['run', await releaseLibrary('8.12.1'), ...CASES, '--out', 'out'];
    const ended = await inNamespace('mount -t tmpfs -o ro none "$HOME" && "$@"', args, {
      HOME,
      XDG_CACHE_HOME: undefined,
    });
    expect(ended).toMatchObject({ status: 0, stderr: '' });
    expect(verdictsIn(join(ended.cwd, 'out'))).toEqual(verdictsIn(earlier));
  });
});

test('a closed stdout changes neither the reports nor the status', async () => {
  const out = scratchFolder();
  const { child, ended } = startCli(['run', '8.12.1', '--strict', ...CASES, '--out', out]);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 1, stderr: '' });
  expect(verdictsIn(out)).toEqual(verdictsIn(earlier));
});

test('a stdout that cannot take the output is an error', async () => {
  const { ended } = startProgram('sh', ['-c', '"$@" list rules > /dev/full', 'sh', ...COMMAND]);
  expect(await ended).toMatchObject({ status: 2, stderr: expect.stringContaining('cannot write to stdout') });
});

test('proxy, curl, TLS and locale variables, and spaces and accents in paths, change nothing', async () => {
  let connections = 0;
  const proxy = createServer((socket) => {
    connections++;
    socket.destroy();
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const cwd = join(scratchFolder(), 'répertoire à 100% #1');
  mkdirSync(cwd);
  const proxies = ['http', 'https', 'ws', 'wss', 'all'].flatMap((scheme) => [
    `${scheme}_proxy`,
    `${scheme.toUpperCase()}_PROXY`,
  ]);
  const env = {
    ...Object.fromEntries(proxies.map((name) => [name, `http://127.0.0.1:${proxy.address().port}`])),
    ...{ no_proxy: undefined, NO_PROXY: undefined, LC_ALL: 'tr_TR.UTF-8', LANG: 'de_DE.UTF-8', TMPDIR: cwd },
    ...{ CURL_CA_BUNDLE: 'none', CURL_SSL_BACKEND: 'gnutls', CURL_DEBUG: 'all', CURL_WS_CHUNK_SIZE: '1' },
    ...{ SSL_CERT_FILE: 'none', SSL_CERT_DIR: 'none', SSLKEYLOGFILE: 'keys' },
  };
  const ended = await cli(['run', '8.12.1', ...smallCases(cwd), '--out', 'été 2'], { cwd, env });
  proxy.close();
  expect(ended).toMatchObject({ status: 0, stderr: '' });
  expect(connections).toBe(0);
  // Not the same traces: under curl_easy_perform, the server may close before a chunk in one run and after it in another.
  const findingsIn = (folder) =>
    storedResults(folder).libraries[0].results.map(({ id, verdict, defects }) => ({ id, verdict, defects }));
  expect(findingsIn(join(cwd, 'été 2'))).toEqual(findingsIn(earlier));
  expect(readdirSync(cwd).sort()).toEqual(['my cases.yaml', 'été 2']);
});
