// `node worker.cjs`: one process, one library, and both ends of every connection.

import { readFileSync, writeSync } from 'node:fs';
import { endianness } from 'node:os';
import { messageOf } from '../../model/errors.ts';
import { OTHER_PLATFORMS } from '../../model/program.ts';
import { platformProblem } from '../platform.ts';
import type { WorkerMessage } from '../protocol.ts';
import { forgetHeapFlag } from '../v8-flags.ts';

/** For most lines. A character takes three bytes at most. */
const room = Buffer.allocUnsafe(1 << 18);

/** Synchronous, so that a crash in the next case cannot lose this one. */
function write(fd: number, message: WorkerMessage): void {
  const line = `${JSON.stringify(message)}\n`;
  const isShort = 3 * line.length <= room.length;
  const bytes = isShort ? room : Buffer.from(line);
  for (let at = 0, size = isShort ? room.write(line) : bytes.length; at < size; ) {
    try {
      at += writeSync(fd, bytes, at, size - at);
    } catch (error) {
      // With nobody left to read, there is nothing left to do.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') process.kill(process.pid, 'SIGKILL');
    }
  }
}

function usesMusl(): boolean {
  try {
    return readFileSync('/proc/self/maps', 'utf8').includes('/ld-musl-');
  } catch {
    return false;
  }
}

const { platform, arch } = process;
const problem = platformProblem({ platform, arch, endianness: endianness(), glibc: !usesMusl() });
if (problem) {
  write(1, { is: 'unloadable', problem, remedy: `Run it on Linux with glibc, on x86-64 or arm64. ${OTHER_PLATFORMS}` });
} else {
  forgetHeapFlag();
  // Imported late: ffi-rs throws on a platform that it has no build for.
  import('./serve.ts').then(
    ({ serve }) => serve(write),
    (error: unknown) => {
      const remedy = `Install the package again on this machine, with its optional dependencies. ${OTHER_PLATFORMS}`;
      write(1, { is: 'unloadable', problem: `the harness did not start: ${messageOf(error).split('\n')[0]}`, remedy });
    },
  );
}
