// What to tell a user whose package cannot be tested as it is.
import { basename } from 'node:path';
import { UserError } from '../../model/errors.ts';
import type { PackageKind } from './archive.ts';
import { runTool } from './tool.ts';

const CODENAMES: Record<string, string> = { 12: 'bookworm', 13: 'trixie', 14: 'forky' };

/** For a package with no library in it, such as a transitional one or the tool's. */
export async function whereTheLibraryIs(path: string, kind: PackageKind): Promise<string> {
  const give = 'Give the package that holds the shared library';
  if (kind === 'rpm') return `${give}: libcurl, libcurl-minimal or libcurl4.`;
  const [needed] = /\blibcurl\d[\w.+-]*/.exec((await runTool('dpkg-deb', ['--field', path, 'Depends'])).stdout) ?? [];
  return needed ? `${give}. This one depends on ${needed}.` : `${give}, such as libcurl4t64.`;
}

/** By Debian's marks in a version: +deb13u7 for an update, ~bpo12+1 for a backport. */
export function suiteOf(path: string): string | undefined {
  const [, mark, release = ''] = /.*[+~](deb|bpo)(\d+)/.exec(basename(path)) ?? [];
  return CODENAMES[release] && `${CODENAMES[release]}${mark === 'bpo' ? '-backports' : ''}`;
}

/** Where the loader misses a library or a symbol version, the remedy is the suite that the package was built for. */
export function withSuiteOffered(error: unknown, path: string): unknown {
  if (!(error instanceof UserError) || !/cannot open shared object file|version `.*' not found/.test(error.message))
    return error;
  const suite = suiteOf(path);
  return new UserError(
    error.message,
    suite
      ? `Add --library-path debian:${suite} to fetch the libraries of the suite that it was built for.`
      : 'Add --library-path debian:SUITE, such as debian:sid, to fetch the libraries of the suite that it was built for.',
  );
}
