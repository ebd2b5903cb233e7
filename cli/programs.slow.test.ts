import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { contentOf, programCases, readResults, rejudge, serve } from '../api/index.ts';
import { MISTAKES } from '../model/program/mistakes.ts';
import { programProblem, suitsPrograms } from '../model/program/program-cases.ts';
import { cli, scratchFolder, startCli } from '../testing/cli.ts';
import { lacks } from '../testing/needs.ts';
import { idsWith, mistakenClient, only, runOn } from '../testing/programs.ts';
import { put } from '../testing/targets.ts';

describe.skipIf(lacks('python3')).concurrent('with a client program', () => {
  const SOME = only('single', 'splits/text*');
  const MISTAKE = 'chunk-as-message';
  const [correct, mistaken] = [() => mistakenClient('8.23.0'), () => mistakenClient('8.23.0', MISTAKE)];

  test('each report names its mistake once, also when it is drawn again', async () => {
    const { cwd } = await runOn([await mistaken(), ...SOME]);
    const file = join(cwd, 'reports/latest/results.json');
    expect((await cli(['report', file, '--rejudge', '--out', 'again'], { cwd })).status).toBe(1);
    for (const name of ['junit.xml', 'results.tap', 'summary.md']) {
      expect(readFileSync(join(cwd, 'again', name), 'utf8').split(MISTAKES[MISTAKE])).toHaveLength(2);
    }
    const stored = await readResults(file);
    const older = { ...stored, libraries: [{ ...stored.libraries[0], version: '8.0.0' }] };
    expect(JSON.parse(JSON.stringify(rejudge(stored)))).toEqual({ ...stored, outcome: undefined });
    expect(idsWith(rejudge(older).libraries[0], 'fail')).toEqual([]);
  });

  test('--baseline fails a new mistake, and not an old one', async () => {
    const baselineOf = async (target) => join((await runOn([target, ...SOME])).cwd, 'reports/latest/results.json');
    const against = async (old) =>
      (await runOn([await mistaken(), ...SOME, '--baseline', await baselineOf(old)])).status;
    expect([await against(await correct()), await against(await mistaken())]).toEqual([1, 0]);
  });

  test('--cases gives it each script once, beside a library that gets each client', async () => {
    const yaml = 'cases:\n  - id: mine/cut\n    send: [{ text: hello }]\n    cuts: [4]\n';
    const file = put(join(scratchFolder(), 'mine.yaml'), yaml);
    const { status, libraries } = await runOn([await mistaken(), '8.23.0', '--cases', file]);
    expect([status, idsWith(libraries[0], 'fail', 'pass', 'skip')]).toEqual([1, ['mine/cut/program']]);
    expect(idsWith(libraries[1], 'pass')).toContain('mine/cut/recv');
  });

  test('show prints its messages, and the mistake', async () => {
    const { status, stdout } = await cli(['show', 'applications/character-cut-after-1/program', await mistaken()]);
    expect(stdout).toMatch(/hands its user the text 0x61f0\n +\^ WRONG.*each chunk became a message/s);
    expect(status).toBe(1);
    expect((await cli(['show', 'applications/send-text/program', '8.23.0'])).stderr).toContain('client:COMMAND');
  });

  test('explore finds nothing in a correct one, and shrinks a mistake to a case that runs again', async () => {
    const explore = (target, runs) => cli(['explore', target, '--seed', '1', '--runs', runs, '--out', '.']);
    expect((await explore(await correct(), '200')).status).toBe(0);
    const { status, stdout, cwd } = await explore(await mistaken(), '30');
    expect([status, stdout.includes(MISTAKES[MISTAKE]), readdirSync(cwd)]).toEqual([1, true, ['explore-1.yaml']]);
    const again = await runOn([await mistaken(), '--cases', 'explore-1.yaml'], { cwd });
    expect(idsWith(again.libraries[0], 'fail')).toContain('explored/seed-1-find-1/program');
  });
});

test('a program gets no case with a key that it has not heard of', () => {
  const [{ script, client, ...rest }] = programCases();
  const later = [
    { ...rest, script: { ...script, later: true }, client },
    { ...rest, script, client: { driver: 'recv', later: true } },
  ];
  expect(later.map(suitsPrograms)).toEqual([false, false]);
  for (const each of later) expect(programProblem(each, { chunks: true, drivers: ['recv'] })).toContain('later');
});

async function receive(url, options) {
  const socket = new WebSocket(url, options);
  const messages = [];
  socket.on('message', (data, isBinary) =>
    messages.push({ type: isBinary ? 'binary' : 'text', data: new Uint8Array(data) }),
  );
  await once(socket, 'close');
  return messages;
}

describe.concurrent('for the tests of a binding', () => {
  test('list --json gives the bytes and the messages of a case', async () => {
    const { stdout } = await cli(['list', '--json', ...only('applications/cut-close', 'violations/rsv-4')]);
    const [violation, close] = JSON.parse(stdout);
    const base64 = (text, encoding) => Buffer.from(text, encoding).toString('base64');
    expect(close).toMatchObject({
      id: 'applications/cut-close/program',
      wire: base64('81046c617374' + '88090fa16772c3bcc39f65', 'hex'),
      cuts: [9, 13],
      messages: [{ type: 'text', data: base64('last') }],
      ending: 'clean',
      close: { code: 4001, reason: base64('grüße') },
    });
    expect(violation).toMatchObject({ messages: [], ending: 'error' });
  });

  test.each([false, true])('the API plays what it says that a case holds, with tls %s', async (tls) => {
    const server = await serve({ tls });
    for (const testCase of programCases().filter(({ id }) => /^(keepalive\/five|fragments\/text-)/.test(id))) {
      const { messages, ending } = contentOf(testCase);
      if (ending !== 'error' && !messages.some(({ optional }) => optional))
        expect(await receive(`${server.url}/${testCase.id}`, { rejectUnauthorized: false })).toEqual(messages);
    }
    await server.close();
    await expect(receive(`${server.url}/single/text`)).rejects.toThrow('ECONNREFUSED');
  });

  test('serve plays a case again and again, prints what came back, and ends at Ctrl-C', async () => {
    const { child, ended } = startCli(['serve']);
    let printed = '';
    child.stdout.on('data', (text) => (printed += text));
    const url = await vi.waitFor(() => /ws:\/\/127\.0\.0\.1:\d+/.exec(printed)[0], { timeout: 60_000 });
    for (const id of ['keepalive/after-text/recv', 'keepalive/after-text']) {
      expect(await receive(`${url}/${id}`)).toHaveLength(2);
    }
    await expect(receive(`${url}/no/such`)).rejects.toThrow('404');
    const taken = await cli(['serve', '--port', new URL(url).port]);
    expect([taken.status, taken.stderr]).toEqual([2, expect.stringContaining('cannot listen')]);
    child.kill('SIGINT');
    const { status, stdout } = await ended;
    expect([status, stdout.match(/has received PONG "beat"/g).length]).toEqual([0, 2]);
    expect(stdout).toContain('/no/such is not a case');
  });
});
