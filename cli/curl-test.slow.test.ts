import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, scratchFolder } from '../testing/cli.ts';
import { mockCurlTree, passesOn, sectionOf } from '../testing/curl-tree.ts';
import { lacks } from '../testing/needs.ts';

async function written(id, ...more) {
  const tree = mockCurlTree();
  const ended = await cli(['curl-test', id, tree, ...more]);
  return { ...ended, tree, read: (path) => readFileSync(join(tree, 'tests', path), 'utf8') };
}

function own(testCase) {
  const file = join(scratchFolder(), 'mine.json');
  writeFileSync(file, JSON.stringify({ id: 'mine/one', client: { driver: 'multi' }, ...testCase }));
  return written('mine/one', '--cases', file);
}

test('a test takes the first free number, is listed in order, and has a write end where the case has its cut', async () => {
  const { status, stdout, tree, read } = await written('split-ping');
  expect([status, stdout]).toEqual([0, expect.stringContaining('finds split-ping on libcurl 8.23.0')]);
  expect(read('data/test2700')).toBe('taken');
  expect(read('data/Makefile.am')).toContain('  test2700 \\\n  test2701 \\\n  test3000 \\\n');
  expect(read('libtest/Makefile.inc')).toContain('  lib2700.c \\\n  lib2701.c \\\n  lib3010.c \\\n');
  expect(read('libtest/lib2701.c')).toMatch(/^\/\* the licence\n \*\/\n#include "first.h"/);
  expect(sectionOf(tree, 'data').indexOf('defgh') % 20).toBe(0);
  expect(sectionOf(tree, 'protocol')).toMatch(/\n\x8a\x88\0\0\0\0abcdefgh$/);
});

test.each([
  ['pong-corrupts-waiting-send', 'cannot stop reading'],
  ['record-in-sibling-callback', 'one upgraded connection at a time'],
])('%s is refused with the reason, and nothing is written', async (id, reason) => {
  const { status, stderr, tree } = await written(id);
  expect([status, stderr]).toEqual([2, expect.stringContaining(reason)]);
  expect(readdirSync(join(tree, 'tests/data'))).toEqual(['Makefile.am', 'test2700']);
});

test.each([
  [[{ hex: '8104 61' }, 'cut', { hex: '62' }, 'cut', { hex: '6364' }], 'This case has other cuts'],
  [
    [{ text: 'x'.repeat(3) }, 'cut', { ping: 'p'.repeat(30) }, { hex: '8102 61' }, 'cut', { hex: '62' }],
    'meets a bug of libcurl 8.23.0',
  ],
  [[{ text: 'a\n</data>' }], 'for a command'],
  [[{ text: '%include /etc/passwd%\n' }], 'for a command'],
])('a case that sends %j is refused', async (send, reason) => {
  expect(await own({ send })).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
});

test('a case with two defects is played so that it shows both', async () => {
  const { stdout } = await own({ send: [{ ping: 'ab' }], cuts: [3], client: { driver: 'recv' } });
  expect(stdout).toMatch(/finds (split-ping and idle-ping-gets-no-pong|idle-ping-gets-no-pong and split-ping) on/);
});

test('a folder that is no tree of curl is refused', async () => {
  const { status, stderr } = await cli(['curl-test', 'split-ping', scratchFolder()]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('has no tests/libtest/first.c')]);
});

describe.skipIf(lacks('cc'))('a written test', () => {
  test.concurrent.each([
    ['record-in-progress-callback', '8.23.0', undefined],
    ['large-buffer-repeats-record', '8.23.0', '8.20.0'],
    ['wrong-accept-ignored', '8.23.0', undefined],
    ['untyped-last-fragment-keeps-message-open', '8.23.0', undefined],
    ['pause-loses-empty-frame', '8.23.0', undefined],
  ])('of %s fails on %s', async (id, bad, good) => {
    const { tree } = await written(id);
    expect(await passesOn(tree, bad)).toBe(false);
    if (good) expect(await passesOn(tree, good)).toBe(true);
  });

  test.concurrent.each([
    'sending/parts/recv',
    'upload/typed-frames/socket',
    'outside/fragments/multi',
    'keepalive/behind-text/socket+send',
  ])('of %s passes, and claims no failure', async (id) => {
    const { stdout, tree, read } = await written(id);
    expect(stdout).toContain('finds nothing for it to show');
    expect(await passesOn(tree, '8.23.0')).toBe(true);
    expect(read('libtest/lib2701.c')).not.toMatch(/.{80}/);
  });

  test("keeps a user's text out of the code and the markup", async () => {
    const text = `*/ ??/ "\\ %s %CR %HOSTIP <b> & easy; code, ${'long '.repeat(15)}`;
    const client = { driver: 'multi', actions: [{ do: 'send', at: [0], payload: { text } }] };
    const { tree, read } = await own({ about: `${text}\n#error`, send: [{ text }], client });
    expect(sectionOf(tree, 'stdout')).toContain(text);
    expect(read('data/test2701')).not.toContain('<b>');
    expect(read('libtest/lib2701.c')).not.toMatch(/.{80}/);
    expect(await passesOn(tree, '8.23.0')).toBe(true);
  });
});
