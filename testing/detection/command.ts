import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatCaseFile } from '../../formats/case-file-writer.ts';
import { readResultsFile } from '../../formats/results-file.ts';
import type { Case } from '../../model/case/case.ts';
import type { Library } from '../../model/results/results.ts';
import { cli, type Ended } from '../cli.ts';
import { scratchFolder } from '../scratch.ts';

export interface LayerRun {
  plant?: string;
  /** The version that the library claims. */
  version?: string;
  /** Cases of the test's own, or ids from the catalogue. */
  cases?: Case[];
  only?: string[];
}

/** Runs the command on a built layer, as a user would, and reads back what it wrote about the library. */
export async function runOnLayer(layer: string, run: LayerRun): Promise<Ended & { library?: Library }> {
  const cwd = scratchFolder();
  const args = ['run', layer, '--out', 'out', ...(run.only ?? []).flatMap((id) => ['--only', id])];
  if (run.cases) {
    writeFileSync(join(cwd, 'cases.yaml'), formatCaseFile(run.cases));
    args.push('--cases', 'cases.yaml');
  }
  const ended = await cli(args, { cwd, env: { LAYER_PLANT: run.plant, LAYER_VERSION: run.version } });
  const file = join(cwd, 'out/results.json');
  return { ...ended, library: existsSync(file) ? (await readResultsFile(file)).libraries[0] : undefined };
}
