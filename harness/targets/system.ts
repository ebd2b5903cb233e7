import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { tryElf } from './elf.ts';
import { runTool } from './tool.ts';

export const TRIPLET = `${{ x64: 'x86_64', arm64: 'aarch64', ppc64: 'powerpc64le' }[process.arch as string] ?? process.arch}-linux-gnu`;

/** Where distributions keep their libraries. */
export const SYSTEM_FOLDERS = [`/usr/lib/${TRIPLET}`, `/lib/${TRIPLET}`, '/usr/lib64', '/lib64', '/usr/lib', '/lib'];

/** The usual name first, then Debian's other flavours. */
const SONAMES = ['libcurl.so.4', 'libcurl-gnutls.so.4', 'libcurl-nss.so.4'];

/** Where libcurl may be, best first: in `folders`, in the output of `ldconfig -p`, in the usual places. */
export function systemCandidates(ldconfig: string, folders: string[] = []): string[] {
  // A 32-bit library is listed as plain `(libc6)` or `(ELF)`.
  const registered = ldconfig.match(/(?<=,[\w-]*64.*=> )\/.*$/gm) ?? [];
  return SONAMES.flatMap((soname) => [
    ...folders.map((folder) => join(folder, soname)),
    ...registered.filter((path) => path.endsWith(`/${soname}`)),
    ...[...SYSTEM_FOLDERS, '/usr/local/lib'].map((folder) => join(folder, soname)),
  ]);
}

/** The libcurl that this machine's programs get, LD_LIBRARY_PATH aside. */
export async function systemLibrary(): Promise<string | undefined> {
  const ldconfig = ['/sbin/ldconfig', '/usr/sbin/ldconfig'].find(existsSync);
  return systemCandidates(ldconfig ? (await runTool(ldconfig, ['-p'])).stdout : '').find(tryElf);
}
