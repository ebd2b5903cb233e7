import type { Case } from '../../model/case/case.ts';
import type { ProgramTarget } from '../../model/program/program.ts';
import type { Target } from '../../model/results/target.ts';
import type { CaseRun, Runner } from '../case-run.ts';
import { type ProgramRunner, programRunner } from '../outside/runner.ts';
import { connect } from './connect.ts';

export interface SerialRunner {
  run(testCase: Case): Promise<CaseRun>;
  close(): Promise<void>;
}

/** Runs one case at a time, for a caller that picks the next from the last. It waits only briefly for a hang. */
export function oneAtATime(target: Target, signal?: AbortSignal): SerialRunner {
  let runner: Runner | undefined;
  let program: ProgramRunner | undefined;
  return {
    async run(testCase) {
      if (!program && !runner?.isAlive()) runner = await connect(target, signal);
      if (runner) return runner.run(testCase, true);
      program ??= programRunner(target as ProgramTarget, signal);
      return program.run(testCase);
    },
    async close() {
      await runner?.kill();
      await program?.close();
    },
  };
}
