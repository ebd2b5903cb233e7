import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Runner } from '../../harness/case-run.ts';
import { connectWorker } from '../../harness/host/worker-client.ts';
import { spawnWorker } from '../../harness/targets/launch.ts';
import { isExpectedToHang, judge } from '../../judge/judge.ts';
import { skipReason } from '../../judge/skip.ts';
import type { Case } from '../../model/case/case.ts';
import type { Defect } from '../../model/results/defect.ts';
import type { Result } from '../../model/results/results.ts';
import type { Target } from '../../model/results/target.ts';
import { buildLayer } from './build.ts';
import { defectsUnder } from './plants.ts';

const BATCH = 4;

export interface Trial {
  results: Result[];
  /** The plants that took effect, or in a survey would have. */
  fired: Set<string>;
  /** The rules that the cases put to the test. */
  tested: Set<string>;
}

export interface Layer {
  /** Runs and judges the cases with one change planted, or none. Stops soon after a result that is `enough`. */
  tryPlant(id: string, cases: Case[], enough?: (result: Result) => boolean): Promise<Trial>;
  close(): Promise<void>;
}

/** Starting a worker costs more than most trials, so one worker serves them all, one trial at a time. */
export async function openLayer(release: string): Promise<Layer> {
  const folder = mkdtempSync(join(tmpdir(), 'curl-ws-layer-'));
  const env = { LAYER_PLANT: join(folder, 'plant'), LAYER_FIRINGS: join(folder, 'firings') };
  const library = await buildLayer(release, folder);
  const target: Target = {
    name: library,
    notes: [],
    start: () => spawnWorker({ library }, { env }),
    close: async () => {},
  };
  // Both stay open, since truncating a file for each trial makes some file systems wait for the disk.
  const [plant, firings] = [openSync(env.LAYER_PLANT, 'w'), openSync(env.LAYER_FIRINGS, 'w+')];
  let worker: Runner | undefined;

  async function resultOf(
    client: Runner,
    testCase: Case,
    defects: Defect[],
    tested: Set<string>,
  ): Promise<Result | undefined> {
    const { id } = testCase;
    const reason = skipReason(testCase, client.identity);
    if (reason) return { id, verdict: 'skip', reason };
    const outcome = await client.run(testCase, isExpectedToHang(testCase, release));
    if (outcome.is === 'unrun') return undefined;
    if (outcome.is === 'error') return { id, verdict: 'error', reason: outcome.reason };
    return { id, ...judge(testCase, outcome.trace, release, defects, tested), trace: outcome.trace };
  }
  return {
    async tryPlant(id, cases, enough) {
      writeSync(plant, `${id}\0`, 0);
      const waiting = [...cases];
      const results: Result[] = [];
      const tested = new Set<string>();
      while (waiting.length > 0) {
        const client = worker?.isAlive() ? worker : await connectWorker(target);
        worker = client;
        const batch = waiting.splice(0, enough ? BATCH : waiting.length);
        const answers = await Promise.all(
          batch.map((testCase) => resultOf(client, testCase, defectsUnder(id), tested)),
        );
        waiting.unshift(...batch.filter((_, index) => !answers[index]));
        const finished = answers.filter((answer) => answer !== undefined);
        results.push(...finished);
        if (enough && finished.some(enough)) break;
      }
      return { results, tested, fired: new Set(readFileSync(firings, 'utf8').match(/.+/g)) };
    },
    async close() {
      await worker?.kill();
      closeSync(plant);
      closeSync(firings);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
