import type { Case } from '../../model/case.ts';
import { isProgramTarget } from '../../model/program.ts';
import type { Target } from '../../model/target.ts';
import type { CaseRun, Runner } from '../case-run.ts';
import { programRunner } from '../outside/runner.ts';
import { connectWorker } from './worker-client.ts';

export interface SerialRunner {
  run(testCase: Case): Promise<CaseRun>;
  close(): Promise<void>;
}

/** Runs one case at a time, for a caller that picks the next from the last. It waits only briefly for a hang. */
export function oneAtATime(target: Target, signal?: AbortSignal): SerialRunner {
  if (isProgramTarget(target)) return programRunner(target, signal);
  let worker: Runner | undefined;
  return {
    async run(testCase) {
      if (!worker?.isAlive()) worker = await connectWorker(target, signal);
      return worker.run(testCase, true);
    },
    close: async () => worker?.kill(),
  };
}
