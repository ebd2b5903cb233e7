// A signed Debian mirror on loopback, so that no test depends on what a real suite holds today.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFile } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { TRIPLET } from '../harness/targets/system.ts';
import { scratchFolder } from './scratch.ts';
import { put } from './targets.ts';

export interface Deb {
  name: string;
  version?: string;
  depends?: string;
  /** By file name. They go into the multiarch folder. */
  libraries?: Record<string, string | Buffer>;
}

export interface Mirror {
  /** The variables that lead the suite to this mirror and to no other. */
  env: Record<string, string | undefined>;
  stop(): void;
}

const shell = (cwd: string, script: string, ...args: string[]): string =>
  execFileSync('sh', ['-ec', script, 'sh', ...args], { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();

/** Gives the path of the package, which is put into `folder`. */
export function buildDeb(folder: string, { name, version = '1', depends, libraries = {} }: Deb): string {
  const root = scratchFolder();
  const control = {
    Package: name,
    Source: name.startsWith('libcurl') ? 'curl' : name,
    Version: version,
    Architecture: 'all',
    Maintainer: 'test',
    Description: 'test',
    ...(depends && { Depends: depends }),
  };
  put(
    join(root, 'DEBIAN/control'),
    Object.entries(control)
      .map(([key, value]) => `${key}: ${value}\n`)
      .join(''),
  );
  for (const [file, content] of Object.entries(libraries)) put(join(root, 'usr/lib', TRIPLET, file), content);
  const path = join(folder, `${name}_${version}_all.deb`);
  shell(root, 'chmod 755 . DEBIAN; dpkg-deb -Znone --build . "$1"', path);
  return path;
}

/** As on Debian's mirrors: apt takes nothing from these archives unless it is asked to. */
function priorityOf(archive: string): string {
  if (archive === 'experimental') return 'NotAutomatic: yes\n';
  return archive.endsWith('-backports') ? 'NotAutomatic: yes\nButAutomaticUpgrades: yes\n' : '';
}

export async function startMirror(archives: Record<string, Deb[]>): Promise<Mirror> {
  const [site, keys] = [scratchFolder(), scratchFolder()];
  const gpg = `gpg --homedir '${keys}' --batch`;
  shell(keys, `${gpg} --passphrase '' --quick-generate-key test ed25519 sign never; ${gpg} --export >keyring.gpg`);
  for (const [archive, packages] of Object.entries(archives)) {
    const top = join(site, archive.endsWith('-security') ? 'debian-security' : 'debian');
    mkdirSync(join(top, 'pool', archive), { recursive: true });
    for (const deb of packages) buildDeb(join(top, 'pool', archive), deb);
    const script = `lists=dists/$1/main/binary-$(dpkg --print-architecture)
      mkdir -p "$lists"
      apt-ftparchive packages "pool/$1" >"$lists/Packages"
      { printf %s "$2"; apt-ftparchive release "dists/$1"; } | ${gpg} --clearsign >InRelease
      mv InRelease "dists/$1"`;
    shell(top, script, archive, `Suite: ${archive}\nCodename: ${archive}\nComponents: main\n${priorityOf(archive)}`);
  }
  shell(keys, 'gpgconf --homedir . --kill gpg-agent; chmod a+rx .');

  const server = createServer(({ url = '' }, response) => {
    readFile(join(site, decodeURIComponent(url)), (error, bytes) => response.writeHead(error ? 404 : 200).end(bytes));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const env = {
    DEBIAN_MIRROR: `http://127.0.0.1:${(server.address() as AddressInfo).port}/debian`,
    DEBIAN_SECURITY_MIRROR: undefined,
    DEBIAN_KEYRING: join(keys, 'keyring.gpg'),
    no_proxy: '127.0.0.1',
  };
  return { env, stop: () => void server.close() };
}
