// The loader goes by name, so a process has one libssl.so.3. A distribution's Node links that and many more.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { tryElf } from './elf.ts';
import { type Launch, nodeCommand } from './launch.ts';

export const GLIBC = /^(ld-linux.*|lib(c|m|dl|rt|pthread|resolv|util))\.so\b/;

const librariesIn = (maps: string): string[] => [...new Set(maps.match(/\/.*\.so[.\d]*$/gm))];

const MAPS = '/proc/self/maps';
let linked: Map<string, string> | undefined;

/** The shared libraries that this Node links, glibc aside, by the names that the loader knows them by. */
export function nodeLibraries(): ReadonlyMap<string, string> {
  linked ??= new Map(
    librariesIn(existsSync(MAPS) ? readFileSync(MAPS, 'utf8') : '').flatMap((path) => {
      const soname = tryElf(path)?.soname;
      return soname && !GLIBC.test(soname) ? [[soname, path] as const] : [];
    }),
  );
  return linked;
}

const TRIAL = `crypto.generateKeyPairSync('ec', { namedCurve: 'P-256' }); tls.createSecureContext();
fs.readFileSync('/proc/self/maps', 'utf8')`;

/** The libraries that Node has when launched this way, or nothing if it does not work with them. */
export function tryNode(launch: Launch): string[] | undefined {
  const { program, args, env } = nodeCommand(['-p', TRIAL], launch);
  const trial = spawnSync(program, args, { env: { ...env, LD_BIND_NOW: '1' }, encoding: 'utf8' });
  return trial.status === 0 ? librariesIn(trial.stdout) : undefined;
}
