import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { beforeAll, describe, expect, test } from 'vitest';
import { DEFECTS } from '../judge/defects/index.ts';
import { distFile } from '../model/package.ts';
import { affects } from '../model/results/defect.ts';
import { cli, scratchFolder, startProgram } from '../testing/cli.ts';
import { lacks } from '../testing/needs.ts';
import { releasePrefix } from '../testing/releases.ts';
import { REPORTS, smallCases, storedResults, verdictsIn, wrappedLibrary } from '../testing/small-run.ts';

const CASES = smallCases();
const latest = ({ cwd }) => join(cwd, 'reports', 'latest');

beforeAll(async () => {
  for (const version of ['8.7.1', '8.12.1', '8.21.0']) await releasePrefix(version);
});

test('a run prints plain lines, and writes every report to reports/latest', async () => {
  const ended = await cli(['run', '8.12.1', '8.7.1', ...CASES]);
  expect(ended).toMatchObject({ status: 0, stderr: '' });
  expect(ended.stdout).not.toMatch(/[^\P{Cc}\n]/u);
  expect(ended.stdout).toContain('Known defects');
  expect(ended.stdout).toContain('libcurl 8.7.1: built without WebSocket support');
  expect(readdirSync(latest(ended))).toEqual(REPORTS);

  const stored = storedResults(latest(ended));
  expect(stored).toMatchObject({
    formatVersion: 2,
    libraries: [{ target: '8.12.1', version: '8.12.1' }, { target: '8.7.1' }],
  });
  expect(stored.libraries[0].results[2]).toMatchObject({
    id: 'mine/fragments',
    verdict: 'known',
    defects: [expect.any(String)],
  });
  const schema = JSON.parse(readFileSync(new URL('../schemas/results.schema.json', import.meta.url), 'utf8'));
  expect(new Ajv2020().validate(schema, stored)).toBe(true);
});

test('a run says where the rest of an own case was never delivered', async () => {
  const file = join(scratchFolder(), 'cases.yaml');
  const sending = (id, send) => `- {id: mine/${id}, send: [${send}], client: {driver: recv}}\n`;
  writeFileSync(
    file,
    sending('rest', 'text: a, {text: b, rsv: 4}, ping: p, text: c') +
      sending('no-rest', 'text: a, {text: b, rsv: 4}') +
      sending('no-frame', 'hex: "17 20 03 00 20"'),
  );
  const ended = await cli(['run', '8.21.0', '--cases', file]);
  const told = /^(\S+) on libcurl 8.21.0: the transfer stops at frame (\d), .* The (\d) bytes/gm;
  expect([...ended.stdout.matchAll(told)].map((match) => match.slice(1).join(' '))).toEqual([
    'mine/rest 2 9',
    'mine/no-frame 1 5',
  ]);
  for (const name of ['junit.xml', 'results.tap', 'summary.md'])
    expect(readFileSync(join(latest(ended), name), 'utf8')).toContain('were never delivered');
  expect((await cli(['run', '8.21.0', '--only', 'violations/*/recv'])).stdout).not.toContain('never delivered');
});

const defect = DEFECTS.find((each) => affects(each, '8.12.1') && !affects(each, '8.21.0'));
const gate = ['--require-fixed', defect.id];

test.concurrent.each([
  [1, '--strict: 1 case shows a known defect', ['8.12.1', '--strict', ...CASES]],
  [77, 'there is no WebSocket support in libcurl 8.7.1', ['8.7.1']],
  [1, '8.7.1 has no support for ws or wss', ['8.7.1', '--require', 'ws,wss', ...CASES]],
  [1, 'still shows it', ['8.12.1', ...gate, '--only', defect.witness]],
  [0, 'is free of it', ['8.21.0', ...gate, '--only', defect.witness, '--require', 'ws,wss']],
  [2, 'did not run its witness case', ['8.21.0', ...gate, ...CASES]],
])('exits %i: %s', async (expected, reason, args) => {
  const { status, stdout, stderr } = await cli(['run', ...args]);
  expect(expected === 2 ? stderr : stdout).toContain(reason);
  expect([status, stderr === '']).toEqual([expected, expected !== 2]);
});

describe.skipIf(lacks('cc'))('a library that misbehaves', () => {
  test('fails, and a shell that is given the "again" line runs just that case again', async () => {
    const cwd = scratchFolder();
    const folder = join(cwd, "Zoë's $build");
    mkdirSync(folder);
    writeFileSync(join(folder, 'defects.yaml'), `fixed: [{defect: ${defect.id}, in: 8.12.1, reason: patched}]`);
    const library = await wrappedLibrary('copy.age = 1', folder);
    const options = [...smallCases(folder), '--library-path', folder, '--defects', join(folder, 'defects.yaml')];
    const first = await cli(['run', library, ...options], { cwd });
    expect(first).toMatchObject({
      status: 1,
      stderr: '',
      stdout: expect.stringContaining('frame 1   age: expected 0, got 1'),
    });

    const again = /^ {2}again +(.*)/m.exec(first.stdout)[1];
    const script = `curl-ws-conformance() { "$NODE" "$CLI" "$@"; }; ${again}`;
    const env = { NODE: process.execPath, CLI: distFile('cli.js'), TMPDIR: scratchFolder() };
    const second = await startProgram('bash', ['-c', script], { cwd, env }).ended;
    const out = /^Reports: (.*)\/index/m.exec(second.stdout)[1];
    expect([second.status, ...verdictsIn(out)]).toEqual([1, 'mine/binary fail']);
    expect(storedResults(out).libraries[0].rerunWith).toEqual(options);
    expect(verdictsIn(latest(first))).toHaveLength(5);
  });

  test('crashes in one case, and the others still run', async () => {
    const ended = await cli(['run', await wrappedLibrary('abort()'), '8.21.0', ...CASES]);
    expect(ended).toMatchObject({ status: 1, stderr: '' });
    expect(verdictsIn(latest(ended)).filter((line) => !line.endsWith(' pass'))).toEqual(['mine/binary fail']);
  });
});

describe.skipIf(lacks('script'))('on a terminal', () => {
  const onTerminal = async (NO_COLOR) => {
    const env = { NO_COLOR, TERM: 'xterm', NODE: process.execPath, CLI: distFile('cli.js'), CASES: CASES[1] };
    const line = '"$NODE" "$CLI" run 8.12.1 --cases "$CASES"';
    return (await startProgram('script', ['-qec', line, '/dev/null'], { env }).ended).stdout;
  };

  test('progress is one line that is drawn again, and NO_COLOR takes the colours away', async () => {
    const [coloured, plain] = await Promise.all([onTerminal(undefined), onTerminal('1')]);
    expect(coloured).toContain('\x1b[32mNo new failure');
    expect(plain).toContain('\r\x1b[K[####................] 1/5  8.12.1');
    expect(plain.replaceAll('\x1b[K', '')).not.toContain('\x1b');
    expect(plain).toContain('No new failure');
  });
});
