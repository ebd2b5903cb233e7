// The verdicts on machines with other socket buffers, no /proc, or no executable memory.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { distFile } from '../model/package.ts';
import { cli, scratchFolder, startProgram } from '../testing/cli.ts';
import { compileProgram } from '../testing/compile.ts';
import { lacks, unmet } from '../testing/needs.ts';
import { releaseLibrary } from '../testing/releases.ts';
import { storedResults, verdictsIn } from '../testing/small-run.ts';
import { put } from '../testing/targets.ts';

const COMMAND = [process.execPath, distFile('cli.js')];
const only = (...globs) => globs.flatMap((glob) => ['--only', glob]);

async function runAfter(launcher, args) {
  const [program, ...before] = launcher;
  const ended = await startProgram(program, [...before, ...COMMAND, 'run', ...args, '--out', 'out']).ended;
  return { ...ended, out: join(ended.cwd, 'out') };
}

const hasNamespaces = spawnSync('unshare', ['-rnm', 'true']).status === 0;
const inNamespace = (script) => ['unshare', '-rnm', 'sh', '-c', `ip link set lo up && ${script} && exec "$@"`, 'sh'];

describe.skipIf(lacks('ip') || unmet(hasNamespaces, 'user, network and mount namespaces'))('in a namespace', () => {
  const FULL = only(
    'pressure/flood-of-pings/multi',
    'pressure/one-frame',
    'upload/to-slow-reader',
    'upload/long-frame',
  );

  test.each([4096, 4 << 20])('with socket buffers of %i bytes, the sockets fill as ever', async (size) => {
    const sizes = `for way in r w; do echo ${size} ${size} ${size} >/proc/sys/net/ipv4/tcp_\${way}mem; done`;
    const { status, out } = await runAfter(inNamespace(sizes), [await releaseLibrary('8.20.0'), ...FULL]);
    const others = storedResults(out).libraries[0].results.filter(({ verdict }) => verdict !== 'pass');
    expect([status, others]).toMatchObject([0, [{ id: 'pressure/flood-of-pings/multi', defects: ['pongs-pile-up'] }]]);
  });

  test('without /proc it runs, and claims nothing of a call that blocks', async () => {
    const ids = ['single/text/callback', 'keepalive/inside-message/callback', 'pressure/one-frame/callback'];
    const args = [await releaseLibrary('8.20.0'), ...only(...ids)];
    const { status, stdout, stderr, out } = await runAfter(inNamespace('mount -t tmpfs none /proc'), args);
    expect(verdictsIn(out).toSorted()).toEqual([`${ids[1]} pass`, `${ids[2]} error`, `${ids[0]} pass`]);
    expect(stdout).toContain('/proc does not show');
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(status).toBe(2);
  });
});

test.skipIf(lacks('cc'))('where memory may not become executable, it runs in a Node without a compiler', async () => {
  // PR_SET_MDWE, which every child inherits. Linux has it from 6.3 on.
  const forbid = await compileProgram(`#include <sys/prctl.h>
    #include <unistd.h>
    int main(int count, char **words) { return prctl(65, 1, 0, 0, 0) ? 99 : execvp(words[1], words + 1); }`);
  const args = [await releaseLibrary('8.23.0'), ...only('single/text/callback', 'sending/each-type/recv')];
  const { status, out } = await runAfter([forbid, 'env', 'NODE_OPTIONS=--jitless'], args);
  expect([status, verdictsIn(out).map((line) => line.split(' ')[1])]).toEqual([0, ['pass', 'pass']]);
});

test('a wait for back pressure that never comes is no pass', async () => {
  const file = put(
    join(scratchFolder(), 'cases.yaml'),
    `id: mine/fits
send: [stop-reading, wait: back-pressure, read-again, wait: idle]
client: {driver: recv, actions: [{do: send, at: open, payload: {size: 200000}}]}`,
  );
  const { status, stdout, stderr } = await cli(['run', '8.23.0', '--cases', file]);
  expect(stdout + stderr).toContain('all that libcurl had to send fitted in the sockets');
  expect(status).toBe(2);
});

test('a send that waits only for a late acknowledgement has met no back pressure', async () => {
  const cases = Array.from({ length: 20 }, (_, n) => ({
    id: `mine/fits-${n}`,
    send: ['stop-reading', { text: 'go' }, { wait: 'back-pressure' }, 'read-again', { wait: 'idle' }],
    client: { driver: 'multi', actions: [{ do: 'send', at: 0, payload: { size: 310_000 } }] },
  }));
  const out = scratchFolder();
  await cli([
    'run',
    '8.23.0',
    '--cases',
    put(join(scratchFolder(), 'cases.json'), JSON.stringify(cases)),
    '--out',
    out,
  ]);
  const reasons = storedResults(out).libraries[0].results.map(({ reason }) => reason);
  expect(reasons).toEqual(cases.map(() => expect.stringContaining('fitted in the sockets')));
});

test('the evidence of a flood tells a good release from a bad one', async () => {
  const shown = async (release) => (await cli(['show', 'pressure/flood-of-pings/multi', release])).stdout;
  expect(await shown('8.20.0')).toMatch(/empty pings with [\d,]{6,} pongs; its socket was full after/);
  expect(await shown('8.23.0')).toMatch(/empty pings with [\d,]{1,5} pongs, which never filled its socket/);
});

test('a stream that is garbled at random is no worse than its own baseline', async () => {
  const args = ['run', '8.22.0', '--as-version', '8.23.0', ...only('upload/*room*', 'upload/*full*')];
  const out = scratchFolder();
  expect((await cli([...args, '--out', out])).status).toBe(1);
  expect((await cli([...args, '--baseline', join(out, 'results.json')])).status).toBe(0);
});
