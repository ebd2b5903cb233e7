import type { Case } from '../../model/case.ts';
import { isProgramTarget } from '../../model/program.ts';
import type { Target } from '../../model/target.ts';
import { programRunner } from '../outside/runner.ts';
import { type CaseRun, connectWorker, PATIENCE_MS, type WorkerClient } from './worker-client.ts';

export interface SerialRunner {
  run(testCase: Case): Promise<CaseRun>;
  close(): Promise<void>;
}

/** Runs one case at a time, for a caller that picks the next from the last. A dead worker is replaced. */
export function oneAtATime(target: Target, signal?: AbortSignal): SerialRunner {
  if (isProgramTarget(target)) return programRunner(target, signal);
  let worker: WorkerClient | undefined;
  return {
    async run(testCase) {
      if (!worker?.isAlive()) worker = await connectWorker(target, () => PATIENCE_MS.later, signal);
      return worker.run(testCase);
    },
    close: async () => worker?.kill(),
  };
}
