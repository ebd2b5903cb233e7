import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { UserError } from '../../model/errors.ts';
import { distFile } from '../../model/package.ts';
import { discard } from './cache.ts';
import { temporaryFolder } from './local.ts';
import { findTool } from './tool.ts';

/** Where our files are in a container. */
export const HOME = '/curl-ws-conformance';

/** The host's files, by their place below HOME. */
function files(libraries: Map<string, string>): [place: string, file: string][] {
  const require = createRequire(import.meta.url);
  const folderOf = (name: string): string => dirname(require.resolve(name));
  /** A package, and its builds for this processor, which are packages in a scope of their own. */
  function withBuilds(name: string, scope: string): [string, string][] {
    const folder = folderOf(name);
    const builds = (require.resolve.paths(name) ?? [])
      .concat(join(folder, 'node_modules'), dirname(folder))
      .map((modules) => join(modules, scope))
      .filter(existsSync)
      .flatMap((at) =>
        readdirSync(at).map((each): [string, string] => [`node_modules/${scope}/${each}`, join(at, each)]),
      );
    return [[`node_modules/${name}`, folder], ...new Map(builds.reverse())];
  }
  return [
    ['node', process.execPath],
    ['worker.cjs', distFile('worker.cjs')],
    ['bridge.cjs', distFile('bridge.cjs')],
    ['node_modules/ws', folderOf('ws')],
    ...withBuilds('ffi-rs', '@yuuang'),
    ...withBuilds('koffi', '@koromix'),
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
