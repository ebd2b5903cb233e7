import { setFlagsFromString } from 'node:v8';

/**
 * In a command of seconds, V8's compiler costs more than most of its work saves, and the workers need the cores.
 * Call this once the modules are loaded: with other flags, V8 refuses the compiled code that Node has of its own.
 */
export function tuneV8(): void {
  setFlagsFromString('--no-turbo-inlining');
  // Only what is six times as hot as usual gets optimized. After Node 20, V8 has no such flag and would complain.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=400000');
}
