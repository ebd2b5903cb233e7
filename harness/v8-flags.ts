// V8 refuses the compiled code that Node has of its own modules unless every flag has its default. So flags are set
// once the modules are loaded.
import { setFlagsFromString } from 'node:v8';

/** A worker is started with this flag, which has done its work once the heap is made. */
export const forgetHeapFlag = (): void => setFlagsFromString('--max-semi-space-size=0');

/** For V8 11, which Node 20 has. The budget is how hot code must be to get optimized, and is usually 67,584. */
const ONLY_IN_NODE_20 = {
  // The young generation would get to its full size anyway, but after a dozen more collections.
  command: ['--interrupt-budget=200000', '--semi-space-growth-factor=16'],
  // The heap would grow to four times its live data before it is collected.
  longRun: ['--heap-growing-percent=15'],
  worker: ['--interrupt-budget=1000000'],
};

/** In a process that lives for seconds, V8's compiler costs more than most of its work saves. */
export function tuneV8(kind: keyof typeof ONLY_IN_NODE_20): void {
  // V8 complains of a flag that it does not know, and these change from version to version.
  const own = process.versions.node.startsWith('20.') ? ONLY_IN_NODE_20[kind] : [];
  for (const flag of ['--no-turbo-inlining', ...own]) setFlagsFromString(flag);
}
