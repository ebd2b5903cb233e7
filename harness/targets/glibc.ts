import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compareReleases } from '../../model/results/release.ts';
import { tryElf } from './elf.ts';
import { SYSTEM_FOLDERS } from './system.ts';

function versionIn(folder: string): string | undefined {
  const libc = join(folder, 'libc.so.6');
  return tryElf(libc) && /release version (\d+\.\d+)/.exec(readFileSync(libc, 'latin1'))?.[1];
}

/**
 * A newer glibc than the host's in one of these folders, as in another distribution's files. It works only with its
 * own loader. An older one is of no use: the host's runs the same libraries, and Node may need the host's.
 */
export function newerGlibc(folders: string[]): { version: string; loader: string } | undefined {
  for (const folder of folders.filter((folder) => existsSync(join(folder, 'libc.so.6')))) {
    const loader = readdirSync(folder).find((name) => /^ld(-linux.*|64)\.so\.\d$/.test(name));
    const version = versionIn(folder);
    const host = SYSTEM_FOLDERS.map(versionIn).find(Boolean);
    if (loader && version && host && compareReleases(version, host) > 0)
      return { version, loader: join(folder, loader) };
  }
  return undefined;
}
