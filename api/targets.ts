import { endianness } from 'node:os';
import { DEFAULT_RELEASES, RELEASES } from '../fixtures/releases.ts';
import { identify } from '../harness/host/connect.ts';
import { platformProblem } from '../harness/platform.ts';
import { ForeignLibrary } from '../harness/targets/foreign.ts';
import type { Preparation } from '../harness/targets/preparation.ts';
import { openTargets } from '../harness/targets/resolve.ts';
import { parseTarget } from '../harness/targets/spec.ts';
import { worthWaiting } from '../judge/programs/worth-waiting.ts';
import { UserError } from '../model/errors.ts';
import { OTHER_PLATFORMS } from '../model/program/program.ts';
import type { Target } from '../model/results/target.ts';
import { bridgeAdvice } from './bridge-commands.ts';

export const MEASURED_RELEASES: string[] = RELEASES.filter(({ measured }) => measured).map(({ version }) => version);

/** Makes each name ready to be loaded; with no names, the default targets. The caller closes them. */
export async function resolveTargets(names: string[], options: Preparation = {}): Promise<Target[]> {
  // The worker refuses too, and alone knows its C library. Here it is before a download, or a misleading "not found".
  const problem = platformProblem({
    platform: process.platform,
    arch: process.arch,
    endianness: endianness(),
    glibc: true,
  });
  const loadsLibrary = names.length === 0 || names.some((name) => parseTarget(name).is !== 'client');
  if (problem && loadsLibrary)
    throw new UserError(
      `cannot test a library here: ${problem}`,
      `Use 64-bit Linux, or a container of it. ${OTHER_PLATFORMS}`,
    );
  const given = { measured: MEASURED_RELEASES, defaults: DEFAULT_RELEASES, identify, worthWaiting };
  return openTargets(names, given, options).catch((error: unknown) => {
    throw error instanceof ForeignLibrary ? new UserError(error.message, bridgeAdvice(error)) : error;
  });
}
