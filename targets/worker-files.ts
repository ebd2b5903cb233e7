import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { UserError } from '../model/errors.ts';
import { distFile } from '../model/package.ts';
import { discard } from './cache.ts';
import { temporaryFolder } from './local.ts';
import { findTool } from './tool.ts';

/** Where our files are in a container. */
export const HOME = '/curl-ws-conformance';

/** The host's files, by their place below HOME. */
function files(libraries: Map<string, string>): [place: string, file: string][] {
  const folderOf = (name: string, from: string): string => dirname(createRequire(from).resolve(`${name}/package.json`));
  const ffi = folderOf('ffi-rs', import.meta.url);
  const bindings = (createRequire(import.meta.url).resolve.paths('ffi-rs') ?? [])
    .concat(join(ffi, 'node_modules'), dirname(ffi))
    .map((modules) => join(modules, '@yuuang'))
    .filter(existsSync)
    .flatMap((scope) =>
      readdirSync(scope).map((name): [string, string] => [`node_modules/@yuuang/${name}`, join(scope, name)]),
    );
  return [
    ['node', process.execPath],
    ['worker.cjs', distFile('worker.cjs')],
    ['node_modules/ws', folderOf('ws', import.meta.url)],
    ['node_modules/ffi-rs', ffi],
    ...new Map(bindings.reverse()),
    ...[...libraries].map(([name, file]): [string, string] => [`lib/${name}`, file]),
  ];
}

/**
 * Hands `send` a tar stream of Node, the worker and `libraries`. They are copied, not mounted, so that an engine on
 * another machine serves too.
 */
export async function sendWorkerFiles(
  libraries: Map<string, string>,
  send: (tar: Readable) => Promise<void>,
): Promise<void> {
  const program = findTool('tar');
  if (!program) throw new UserError('docker:IMAGE needs tar on PATH', 'Install tar.');
  const stage = temporaryFolder();
  try {
    for (const [place, file] of files(libraries)) {
      mkdirSync(dirname(join(stage, HOME, place)), { recursive: true });
      symlinkSync(file, join(stage, HOME, place));
    }
    const flags = ['--dereference', '--owner=0', '--group=0', '--mode=a+rX', '-C', stage];
    const tar = spawn(program, ['-cf', '-', ...flags, `.${HOME}`], { stdio: ['ignore', 'pipe', 'ignore'] });
    await send(tar.stdout).finally(() => tar.kill());
  } finally {
    discard(stage);
  }
}
