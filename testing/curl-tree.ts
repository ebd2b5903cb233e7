// A stand-in for a tree of curl's source, and for its runtests.pl and its server. The next test in it is 2701.

import { once } from 'node:events';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { dirname, join } from 'node:path';
import { startProgram } from './cli.ts';
import { compileProgram } from './compile.ts';
import { inCheckout } from './programs.ts';
import { releasePrefix } from './releases.ts';
import { scratchFolder } from './scratch.ts';

export function mockCurlTree(): string {
  const root = scratchFolder();
  const files = {
    'data/Makefile.am': 'TESTCASES = \\\n  test999 \\\n  test2700 \\\n  test3000 \\\n  test4000\n',
    'data/test2700': 'taken',
    'libtest/Makefile.inc': 'TESTS_C = \\\n  lib2700.c \\\n  lib3010.c \\\n  lib4000.c\n',
    'libtest/first.c': '/* the licence\n */\n/* more */\n',
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, 'tests', path)), { recursive: true });
    writeFileSync(join(root, 'tests', path), text);
  }
  copyFileSync(inCheckout('testing/libtest-first.h'), join(root, 'tests/libtest/first.h'));
  return root;
}

/** The bytes that a section of the data file stands for, as Latin-1. */
export function sectionOf(root: string, tag: string): string | undefined {
  const file = readFileSync(join(root, 'tests/data/test2701'), 'latin1');
  const [, attributes = '', body] = new RegExp(`^<${tag}\\b(.*)>\\n([^]*?)^</${tag}>`, 'm').exec(file) ?? [];
  return (attributes.includes('nonewline') ? body?.slice(0, -1) : body)
    ?.replaceAll('%CR', '\r')
    .replaceAll('%SP', ' ')
    .replace(/%hex\[(.*?)\]hex%/g, (_, hex: string) => Buffer.from(hex.replaceAll('%', ''), 'hex').toString('latin1'))
    .replace(/%repeat\[(\d+) x (\w+)\]%/g, (_, times: string, text: string) => text.repeat(Number(times)));
}

/** Short frames as a debug build sends them when told to use no mask. */
function withZeroMasks(frames: Buffer): string {
  if (frames.length < 6) return '';
  const end = 6 + (frames.readUInt8(1) & 127);
  const payload = frames.subarray(6, end).map((byte, at) => byte ^ frames.readUInt8(2 + (at % 4)));
  return (
    Buffer.concat([frames.subarray(0, 2), Buffer.alloc(4), payload]).toString('latin1') +
    withZeroMasks(frames.subarray(end))
  );
}

/** Whether test 2701 passes on this release. The reply is one write, and the server ends once it has heard enough. */
export async function passesOn(root: string, version: string): Promise<boolean> {
  const flags = [
    '-std=c89',
    '-Wall',
    '-Wextra',
    '-Wshadow',
    '-Wdeclaration-after-statement',
    '-Werror',
    `-I${root}/tests/libtest`,
  ];
  const source = readFileSync(join(root, 'tests/libtest/lib2701.c'), 'utf8');
  const program = await compileProgram(source, { prefix: await releasePrefix(version), flags });
  const due = sectionOf(root, 'protocol')?.replace(/.*\n/, '');
  let heard = Buffer.alloc(0);
  async function play(socket: Socket): Promise<void> {
    await once(socket, 'data');
    const endIfHeard = (): unknown => heard.length >= (due?.length ?? 0) && socket.end();
    socket.on('error', () => {}).setTimeout(10_000, () => socket.end());
    socket.on('data', (data: Buffer) => {
      heard = Buffer.concat([heard, data]);
      endIfHeard();
    });
    socket.write(sectionOf(root, 'data') ?? '', 'latin1', endIfHeard);
  }
  const server = createServer(play).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { status, stdout } = await startProgram(program, [`ws://127.0.0.1:${(server.address() as AddressInfo).port}/`])
    .ended;
  await once(server.close(), 'close');
  const printed = Buffer.from(sectionOf(root, 'stdout') ?? '', 'latin1').toString();
  return status === 0 && stdout === printed && (due === undefined || withZeroMasks(heard) === due);
}
