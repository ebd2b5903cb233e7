// --env, --preload and sanitizers, on a real release under a thin wrapper that does one thing wrong on request.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { cli } from '../testing/cli.ts';
import { compileLibrary, compileProgram } from '../testing/compile.ts';
import { lacks } from '../testing/needs.ts';
import { client, idsWith, inCheckout, only, runOn } from '../testing/programs.ts';
import { releasePrefix } from '../testing/releases.ts';

const WRAPPER = `#define _GNU_SOURCE
#include <curl/curl.h>
#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
static int asked(const char *fault) { return !strcmp(getenv("CURL_WS_FAULT") ?: "", fault); }
static void *volatile kept;
static void lose_memory(void) { for (int i = 0; i < 9; i++) kept = malloc(24); kept = 0; }
static volatile int number = INT_MAX;
const struct curl_ws_frame *curl_ws_meta(CURL *easy) {
  const struct curl_ws_frame *record = ((const struct curl_ws_frame *(*)(CURL *))dlsym(RTLD_NEXT, "curl_ws_meta"))(easy);
  if (!record || !(record->flags & CURLWS_BINARY)) return record;
  if (asked("read")) { char *volatile bytes = malloc(4); number = bytes[4]; }
  if (asked("overflow")) number++;
  if (asked("leak")) lose_memory();
  return asked("null") ? NULL : record;
}
void curl_global_cleanup(void) {
  if (asked("late-leak")) lose_memory();
  ((void (*)(void))dlsym(RTLD_NEXT, "curl_global_cleanup"))();
}`;

const [TEXT, BINARY] = ['empty/text/callback', 'empty/binary/callback'];
const CASES = only(TEXT, BINARY);
const fault = (name) => ['--env', `CURL_WS_FAULT=${name}`];
const wrapper = async (...flags) =>
  compileLibrary(WRAPPER, { prefix: await releasePrefix('8.23.0'), flags: ['-g', '-ldl', ...flags] });

describe.skipIf(lacks('cc'))('--env', () => {
  let library = '';
  beforeAll(async () => {
    library = await wrapper();
  });

  test('reaches the library, the results and the "again" command', async () => {
    const { status, stdout, libraries } = await runOn([
      library,
      ...CASES,
      ...fault('null'),
      '--env',
      'CURL_WS_CHUNK_SIZE=b=c d',
    ]);
    expect([status, idsWith(libraries[0], 'fail')]).toEqual([1, [BINARY]]);
    expect(libraries[0].env).toEqual({ CURL_WS_FAULT: 'null', CURL_WS_CHUNK_SIZE: 'b=c d' });
    expect(stdout).toContain("--env CURL_WS_FAULT=null --env 'CURL_WS_CHUNK_SIZE=b=c d' --out");
    expect(stdout).toContain('Only a debug build reads CURL_WS_CHUNK_SIZE,');
  });

  test('of a tiny chunk size, leaves it open where pieces end', async () => {
    const knows = async (size) =>
      (await runOn(['8.23.0', ...only(TEXT), '--env', `CURL_WS_CHUNK_SIZE=${size}`])).libraries[0].results[0].trace
        .transfers[0].readsKnown;
    expect([await knows(8), await knows(1024)]).toEqual([undefined, true]);
  });

  test('is suggested for a variable that is withheld', async () => {
    expect(await runOn([library, ...CASES], { env: { CURL_WS_FAULT: 'null' } })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('withheld from it. To hand it over, add --env CURL_WS_FAULT=VALUE'),
    });
  });
});

test.skipIf(lacks('cc'))("--preload is suggested for a symbol of the library's host, and supplies it", async () => {
  const prefix = await releasePrefix('8.23.0');
  const [extension, host] = await Promise.all([
    compileLibrary('void PyEval_RestoreThread(void); void call(void) { PyEval_RestoreThread(); }', { prefix }),
    compileLibrary('void PyEval_RestoreThread(void) {}'),
  ]);
  expect(await runOn([extension, ...CASES])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/undefined symbol: PyEval_RestoreThread.*add --preload .*libpython/s),
  });
  expect(await runOn([extension, ...CASES, '--preload', host])).toMatchObject({
    status: 0,
    libraries: [{ preload: [host] }],
  });
});

test.each([
  ['8.23.0 --env NAME', 'Give NAME=VALUE'],
  ['8.23.0 --env a-b=c', '--env cannot set "a-b"'],
  ['8.23.0 --env LD_LIBRARY_PATH=/x', 'Use --library-path'],
  ['8.23.0 --preload ./missing.so', 'no such file'],
  ['8.23.0 --preload libmissing.so', '--preload libmissing.so cannot be loaded'],
  ['client:true --preload libm.so.6', 'does nothing for a client program'],
])('refuses %s', async (line, message) => {
  expect(await cli(['run', ...line.split(' ')])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

describe.skipIf(lacks('cc'))('a build with sanitizers', () => {
  const SANITIZE = '-fsanitize=address,undefined';
  let [library, program] = ['', ''];
  beforeAll(async () => {
    library = await wrapper(SANITIZE);
    const source = readFileSync(inCheckout('clients/chunks.c'), 'utf8');
    const prefix = await releasePrefix('8.23.0');
    program = client(
      await compileProgram(source, {
        flags: [SANITIZE, `-I${prefix}/include`, library, `${prefix}/lib/libcurl.so`, `-Wl,-rpath,${prefix}/lib`],
      }),
    );
  });

  test('just runs, on its own TLS library', async () => {
    const { status, stderr, libraries } = await runOn([
      library,
      ...CASES,
      ...only('fragments/text-in-three/callback+tls'),
    ]);
    const { libraries: plain } = await runOn(['8.23.0', ...CASES]);
    expect([status, stderr, idsWith(libraries[0], 'pass').length, libraries[0].tls]).toEqual([0, '', 3, plain[0].tls]);
  });

  test.each([
    ['library', 'read', /^AddressSanitizer: heap-buffer-overflow \S+:\d+ in curl_ws_meta$/, 'READ of size 1'],
    ['library', 'overflow', /^UndefinedBehaviorSanitizer: signed-integer-overflow \S+$/, 'signed integer overflow'],
    ['program', 'read', /^AddressSanitizer: heap-buffer-overflow \S+:\d+ in curl_ws_meta$/, 'READ of size 1'],
    ['program', 'overflow', /^UndefinedBehaviorSanitizer: signed-integer-overflow \S+$/, 'signed integer overflow'],
    ['program', 'leak', /^LeakSanitizer: a leak from lose_memory \S+$/, 'Direct leak of'],
  ])('as a %s fails just the case with the %s, and shows the report', async (kind, name, detail, line) => {
    const { status, stdout, cwd, libraries } = await runOn([{ library, program }[kind], ...CASES, ...fault(name)]);
    expect([status, idsWith(libraries[0], 'fail'), idsWith(libraries[0], 'pass')]).toEqual([1, [BINARY], [TEXT]]);
    expect(libraries[0].results.find(({ id }) => id === BINARY).trace.death.detail).toMatch(detail);
    for (const text of [stdout, readFileSync(join(cwd, 'reports/latest/junit.xml'), 'utf8')])
      expect(text).toContain(line);
  });

  test("puts a leak at a program's exit down to the last case", async () => {
    const { status, stdout } = await runOn([program, ...only(TEXT), ...fault('late-leak')]);
    expect([status, stdout]).toEqual([
      1,
      expect.stringContaining('at exit, after this case: LeakSanitizer: a leak from lose_memory'),
    ]);
  });

  test('with UBSan alone, a report still ends the case', async () => {
    const { libraries } = await runOn([await wrapper('-fsanitize=undefined'), ...CASES, ...fault('overflow')]);
    expect(idsWith(libraries[0], 'fail')).toEqual([BINARY]);
  });
});
