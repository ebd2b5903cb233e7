import { realpathSync, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { messageOf, UserError } from '../../model/errors.ts';
import type { Target } from '../../model/results/target.ts';
import { didYouMean } from '../../model/text/nearest.ts';
import { type PackageKind, packageKind, unpack } from './archive.ts';
import { discard } from './cache.ts';
import { checkoutOf } from './checkout.ts';
import { readElf } from './elf.ts';
import { ForeignLibrary } from './foreign.ts';
import { type Found, localTarget, temporaryFolder } from './local.ts';
import { suiteOf, whereTheLibraryIs } from './package-advice.ts';
import type { Preparation } from './preparation.ts';
import { TARGET_FORMS } from './spec.ts';
import { findInTree } from './tree.ts';

const WHAT_TO_GIVE = 'Give libcurl.so.4, a prefix or build tree that holds it, or its .deb or .rpm.';

function inspect<T>(name: string, look: () => T): T {
  try {
    return look();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT' && code !== 'ENOTDIR') {
      throw new UserError(`cannot read ${name}: ${messageOf(error)}`, 'Check the path and its permissions.');
    }
    const hint = name.includes('/') ? '' : didYouMean(name, ['all', 'latest', 'system']);
    throw new UserError(`${name}: no such file or folder`, `${hint}${TARGET_FORMS}`);
  }
}

async function packageTarget(name: string, kind: PackageKind, preparation: Preparation): Promise<Target> {
  const folder = realpathSync(temporaryFolder());
  try {
    await unpack(resolve(name), kind, folder, preparation.signal);
    const found = findInTree(folder, name, await whereTheLibraryIs(resolve(name), kind));
    const target = localTarget(name, found, preparation.libraryPath);
    return { ...target, close: () => target.close().finally(() => discard(folder)) };
  } catch (error) {
    discard(folder);
    if (!(error instanceof ForeignLibrary)) throw error;
    const container = { path: resolve(name), kind, suite: suiteOf(name) };
    throw new ForeignLibrary(error.message, error.elf, relative(folder, error.file), container);
  }
}

function builtTarget(name: string, found: Found, { libraryPath }: Preparation): Target {
  return { ...localTarget(name, found, libraryPath), checkout: checkoutOf(realpathSync(found.library)) };
}

/** A library, or a folder or package that holds one. */
export async function pathTarget(name: string, preparation: Preparation): Promise<Target> {
  const path = resolve(name);
  const stats = inspect(name, () => statSync(path));
  if (stats.isDirectory()) return builtTarget(name, findInTree(path, name), preparation);
  if (!stats.isFile()) throw new UserError(`${name} is not a regular file`, WHAT_TO_GIVE);

  const kind = inspect(name, () => packageKind(path));
  if (kind) return packageTarget(name, kind, preparation);
  const elf = readElf(path);
  if (typeof elf === 'string') throw new UserError(`${name} ${elf}`, WHAT_TO_GIVE);
  if ('foreign' in elf) throw new ForeignLibrary(`${name} ${elf.foreign}`, elf, realpathSync(path));
  return builtTarget(name, { library: path }, preparation);
}
