// `node bridge.cjs LOADING`: the bridge that needs no compiler. It holds one library, and calls it through ffi-rs.
import { readFileSync, writeSync } from 'node:fs';
import { endianness } from 'node:os';
import { messageOf } from '../../model/errors.ts';
import { OTHER_PLATFORMS } from '../../model/program/program.ts';
import type { Loading } from '../../model/results/target.ts';
import { platformProblem } from '../platform.ts';
import type { FfiGreeting } from '../protocol.ts';

function refuse(problem: string, remedy: string): void {
  const greeting: FfiGreeting = { is: 'unloadable', problem, remedy: `${remedy} ${OTHER_PLATFORMS}` };
  writeSync(1, `${JSON.stringify(greeting)}\n`);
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
if (problem) refuse(problem, 'Run it on Linux with glibc, on x86-64 or arm64.');
else {
  // Imported late: ffi-rs and koffi throw on a platform that they have no build for.
  import('./run.ts').then(
    ({ runBridge }) => runBridge(JSON.parse(process.argv[2] ?? '') as Loading),
    (error: unknown) =>
      refuse(
        `the harness did not start: ${messageOf(error).split('\n')[0]}`,
        'Install the package again on this machine, with its optional dependencies.',
      ),
  );
}
