import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findTool } from '../harness/targets/tool.ts';
import { cli, scratchFolder, startProgram } from '../testing/cli.ts';
import { compileLibrary } from '../testing/compile.ts';
import { lacks } from '../testing/needs.ts';
import { releasePrefix } from '../testing/releases.ts';

const cwd = scratchFolder();
writeFileSync(join(cwd, 'mine.yaml'), '{id: mine/one, send: [text: hi], client: {driver: multi}}');
const command = (line, env) => cli(line.split(' '), { cwd, env });

test.each([
  ['repro split-ping 8.23.0', 'takes one id'],
  ['repro empty-frames-dropped --report 8.23.0', 'nothing to report'],
])('refuses %s', async (line, message) => {
  expect(await command(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test("show gives a defect's workaround, and says that it is unfixed", async () => {
  expect((await command('show split-ping 8.23.0')).stdout).toMatch(/No release has a fix\. Workaround: .*NOAUTOPONG/);
});

describe.skipIf(lacks('cc'))('a bug report', () => {
  test('is short, and its own command builds the program that fails', async () => {
    const { stdout: source } = await command('repro split-ping');
    const { status, stdout } = await command('repro split-ping --report 8.23.0');
    expect(status).toBe(0);
    expect(stdout.match(/(?<=^### ).*/gm)).toEqual([
      'I did this',
      'I expected the following',
      'curl/libcurl version',
      'operating system',
    ]);
    for (const part of [source, 'libcurl/8.23.0', 'as `split-ping`']) expect(stdout).toContain(part);
    expect(stdout).toMatch(/^libcurl breaks this rule: \*\*.*pong.*Its output ends with:.*WRONG: expected the server/s);
    expect(stdout).not.toContain('privately');
    expect(stdout.replace(source, '').length).toBeLessThan(3000);

    writeFileSync(join(cwd, 'repro.c'), source);
    const ran = await startProgram('sh', ['-c', /```sh\n(.*)/.exec(stdout)[1]], { cwd }).ended;
    expect(ran).toMatchObject({ status: 1, stdout: expect.stringMatching(/^libcurl\/8\.23\.0 .*WRONG/s) });
  });

  test('warns of a len that exceeds its chunk', async () => {
    const { stdout } = await command('repro large-buffer-repeats-record --report 8.23.0');
    expect(stdout).toMatch(/^\*\*Do not file this in public/);
  });

  /** 8.23.0, but that its records have an age where the condition holds. */
  async function faulty(name, condition) {
    const prefix = await releasePrefix('8.23.0');
    const folder = join(cwd, name, 'lib');
    mkdirSync(folder, { recursive: true });
    symlinkSync(join(prefix, 'include'), join(cwd, name, 'include'));
    const source = `#define _GNU_SOURCE
      #include <curl/curl.h>
      #include <dlfcn.h>
      #include <errno.h>
      #include <string.h>
      const struct curl_ws_frame *curl_ws_meta(CURL *easy) {
        struct curl_ws_frame *(*real)(CURL *) = dlsym(RTLD_NEXT, "curl_ws_meta"), *meta = real(easy);
        if(meta) meta->age = ${condition};
        return meta;
      }`;
    return compileLibrary(source, { prefix, folder, name: 'libfaulty.so' });
  }

  test('of a new failure names the last good release, and has no program that passes', async () => {
    const inSuiteOnly = await faulty('shy', '!!strstr(program_invocation_short_name, "node")');
    const { stdout } = await command(`repro mine/one --cases mine.yaml --report ${inSuiteOnly}`);
    expect(stdout).toMatch(/No C file is included.*does not show this failure/s);
    expect(stdout).toMatch(/Not known.*Last good release: 8\.23\.0\. First bad release: none/);
    expect(stdout).not.toContain('main(');

    const always = await command(`repro mine/one --cases mine.yaml --report ${await faulty('plain', '1')}`);
    expect(always.stdout).toContain('int main(void)');
  });

  test('has no program that could not be tried', async () => {
    const PATH = scratchFolder();
    symlinkSync(findTool('sh'), join(PATH, 'sh'));
    const { stdout } = await command('repro split-ping --report 8.23.0', { PATH });
    expect(stdout).toMatch(/No C file is included.*no C compiler/s);
  });
});
