import { conclude, exitStatus } from '../compare/gates.ts';
import type { Case } from '../model/case/case.ts';
import { UserError } from '../model/errors.ts';
import { isProgramCase } from '../model/program/program.ts';
import type { Results } from '../model/results/results.ts';
import { caseOf } from '../model/results/results.ts';
import { renderTimeline } from '../reports/terminal/timeline.ts';
import { findCase } from './find-case.ts';
import { casesNamed } from './list.ts';
import { run } from './run.ts';
import type { RunOptions } from './run-options.ts';

export type CaseOptions = Pick<
  RunOptions,
  'cases' | 'libraryPath' | 'preload' | 'env' | 'asVersion' | 'source' | 'hasFixes' | 'signal'
>;

export interface Answer {
  text: string;
  status: number;
}

export function runCase(testCase: Case, targets: string[], options: CaseOptions): Promise<Results> {
  return run({ ...options, cases: [testCase], targets });
}

/** Runs one case, and gives its timeline on each library. */
export async function show(
  name: string,
  targets: string[],
  { verbose, ...options }: CaseOptions & { verbose?: boolean },
): Promise<Answer> {
  const named = casesNamed([name], { cases: options.cases, slow: true });
  const { testCase } = findCase(name, named.some(isProgramCase) ? named : options.cases);
  const results = await runCase(
    verbose ? { ...testCase, client: { ...testCase.client, verbose } } : testCase,
    targets,
    options,
  );
  // Only its first line tells a client program from a bridge.
  if (verbose && results.libraries.some(({ program }) => program)) {
    throw new UserError(
      "--verbose cannot get libcurl's trace from a client program",
      'Name the library itself, or a bridge to it.',
    );
  }
  const timelines = results.libraries.flatMap((library) =>
    library.results.map((result) => renderTimeline(results, caseOf(results, result.id) ?? testCase, library, result)),
  );
  return { text: timelines.join('\n'), status: statusOf(results) };
}

/** The exit status that `run` would give for these results. */
export function statusOf(results: Results): number {
  return exitStatus(conclude(results, { strict: false, features: [], fixed: [] }));
}
