// What a program is, by its first line.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import type { ProgramTarget } from '../../model/program/program.ts';
import type { Identity } from '../../model/results/results.ts';
import type { Greeting } from './lines.ts';

const LARGEST_HASHED = 1 << 28;

/** Of its greeting and of the files that its command names, which is all that we can see of it. */
function checksumOf(command: string, greeting: Greeting): string {
  const sum = createHash('sha256').update(
    JSON.stringify([command, { ...greeting, bridge: greeting.bridge?.versionString }]),
  );
  for (const word of command.split(/[\s'"=;]+/)) {
    try {
      if (statSync(word).isFile() && statSync(word).size < LARGEST_HASHED) sum.update(readFileSync(word));
    } catch {
      // Most words of a command are no files.
    }
  }
  return sum.digest('hex');
}

/** The libcurl that a bridge has loaded. A static one has none, and /proc may not show it. */
export function libraryIn(pid: number | undefined): Pick<Identity, 'path' | 'sha256' | 'dependencies'> | undefined {
  try {
    const mapped = [...new Set(readFileSync(`/proc/${pid}/maps`, 'utf8').match(/(?<= )\/.*\.so(\.[^/\n]*)?$/gm))];
    const [path, another] = mapped.filter((file) => /\/libcurl[^/]*$/.test(file));
    // In another mount namespace, the same path may be another file than ours.
    if (!path || another || statSync(path).ino !== statSync(`/proc/${pid}/root${path}`).ino) return undefined;
    const sha256 = createHash('sha256').update(readFileSync(path)).digest('hex');
    return { path, sha256, dependencies: mapped.filter((file) => file !== path).sort() };
  } catch {
    return undefined;
  }
}

export function identityOf({ name: path, command, redact }: ProgramTarget, greeting: Greeting): Identity {
  const { version, tls, hasWebSocket, declaration, bridge } = greeting;
  const name = greeting.name && redact(greeting.name);
  const notes = name ? [`The program is ${name}.`] : [];
  if (!existsSync('/proc/net/tcp')) notes.push('This system does not show its sockets, so some cuts may be lost.');
  return {
    version,
    versionString: bridge?.versionString ?? [`libcurl/${version}`, tls, name].filter(Boolean).join(' '),
    path,
    sha256: checksumOf(command, greeting),
    tls: tls ?? null,
    protocols: hasWebSocket ? ['ws', ...(tls ? ['wss'] : [])] : [],
    dependencies: [],
    system: `${bridge ? `a bridge for ${bridge.host}` : 'a client program'} on ${process.platform}, ${process.arch}`,
    notes,
    // A bridge stands for the library itself, and gets every case.
    program: bridge ? undefined : declaration,
  };
}
