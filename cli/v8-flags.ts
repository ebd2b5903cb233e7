import { setFlagsFromString } from 'node:v8';

/**
 * In a command of seconds, V8's compiler costs more than most of its work saves, and the workers need the cores.
 * Call this once the modules are loaded: with other flags, V8 refuses the compiled code that Node has of its own.
 */
export function tuneV8(): void {
  setFlagsFromString('--no-turbo-inlining');
  // V8 complains of a flag that it does not know, and these change from version to version.
  if (!process.versions.node.startsWith('20.')) return;
  // Only what is three times as hot as usual gets optimized.
  setFlagsFromString('--interrupt-budget=200000');
  // The young generation would get to its full size anyway, but after a dozen more collections.
  setFlagsFromString('--semi-space-growth-factor=16');
}
