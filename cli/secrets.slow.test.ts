import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { distFile } from '../model/package.ts';
import { cli, type Ended, scratchFolder, startProgram } from '../testing/cli.ts';
import { mockClient, only, runOn } from '../testing/programs.ts';
import { put } from '../testing/targets.ts';

const env = { CURL_WS_TOKEN: 'hunter2-a', ANYTHING: 'hunter2-b' };
const MOCK = mockClient().slice('client:'.length);
const GREETING = `echo '{"libcurl":"8.23.0"}'`;

/** The page's data is compressed, and is drawn from results.json. */
function expectNoSecret({ stdout, stderr, cwd }: Ended, folder = 'reports/latest') {
  const files = readdirSync(cwd, { recursive: true }).filter((file) => file.startsWith(`${folder}/`));
  const texts = [stdout, stderr, ...files.map((file) => readFileSync(join(cwd, file), 'utf8'))];
  expect(texts.flatMap((text) => text.match(/.{0,80}hunter2/g) ?? [])).toEqual([]);
}

describe.concurrent('no secret is shown', () => {
  test('from the environment of a library, but for --env', async () => {
    const ended = await runOn(['8.23.0', ...only('single/text/recv'), '--env', 'MINE=shown-1'], { env });
    expect(ended.stdout).toMatch(/MINE=shown-1.*CURL_WS_TOKEN is set, and was withheld/s);
    expectNoSecret(ended);
  });

  test.each([
    [1, `${MOCK}; env | grep hunter >&2; exit 9`, '$ANYTHING'],
    [2, 'echo "bad $TOKEN $ANYTHING" >&2', 'bad $TOKEN $ANYTHING'],
    [2, 'echo "bad $TOKEN"; cat', 'bad $TOKEN'],
    [2, `${GREETING}; while read -r x; do printf '{"end":"bad %s"}\\n' "$TOKEN"; done`, 'bad $TOKEN'],
  ])('from a program that prints it: %#', async (status, command, shown) => {
    const ended = await runOn([`client:export TOKEN=hunter2-c; ${command}`, ...only('single/text')], { env });
    expect([ended.status, ended.stdout + ended.stderr]).toEqual([status, expect.stringContaining(shown)]);
    expectNoSecret(ended);
  });

  test.each([
    ['run', 'TOKEN=hunter2 ./client'],
    ['run', 'clinet:TOKEN="hunter2" ./client'],
    ['run', 'client:env', 'TOKEN=hunter2', './client'],
    ['show', 'client:TOKEN=hunter2 ./client', 'single/text'],
  ])('in an error of usage: %s %s', async (...args) => {
    const ended = await cli(args);
    expect([ended.status, ended.stderr]).toEqual([2, expect.stringContaining('TOKEN=')]);
    expectNoSecret(ended);
  });

  test('in an again line, which works once the variable is set', async () => {
    const ended = await runOn([mockClient('crashes').replace(':', ':TOKEN=hunter2 '), ...only('single/binary')]);
    expectNoSecret(ended);
    const again = /again +curl-ws-conformance(.*)/.exec(ended.stdout)[1];
    const statusWith = async (TOKEN) =>
      (await startProgram('sh', ['-c', `node ${distFile('cli.js')} ${again}`], { env: { TOKEN } }).ended).status;
    expect([await statusWith('hunter2'), await statusWith(undefined)]).toEqual([1, 2]);
  });

  test('from results that hold it, which still pair and merge', async () => {
    const targets = ['hunter2-a', 'hunter2-b'].map((value) => `client:MODE=${value} ${MOCK}`);
    const cwd = scratchFolder();
    const shard = (index, ...more) =>
      cli(['run', ...targets, ...only('single'), '--shard', `${index}/2`, ...more], { cwd });
    await shard(1, '--out', 'first');
    const stored = JSON.parse(readFileSync(join(cwd, 'first/results.json'), 'utf8'));
    for (const [at, target] of targets.entries()) Object.assign(stored.libraries[at], { target, path: target });
    stored.libraries[0].notes.push('A is set, and was withheld from it. To hand it over, add --env A=hunter2.');
    put(join(cwd, 'old.json'), JSON.stringify(stored));

    expect((await shard(1, '--out', 'again', '--baseline', 'old.json')).status).toBe(0);
    await shard(2, '--out', 'second');
    const expected = targets.flatMap((target) => ['--expect', target]);
    const merged = await cli(['report', 'old.json', 'second/results.json', ...expected, '--out', 'all'], { cwd });
    const { libraries } = JSON.parse(readFileSync(join(cwd, 'all/results.json'), 'utf8'));
    expect([merged.status, libraries.length]).toEqual([0, 2]);
    expectNoSecret(merged, 'all');
  });
});
