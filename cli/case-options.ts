// The options that show, repro, curl-test and bisect share.

import type { CaseOptions } from '../api/show.ts';
import type { Values } from './arguments.ts';
import { watchInterruption } from './interruption.ts';
import { readSelection } from './selection.ts';
import { LOADING_HELP, LOADING_OPTIONS, readLoading } from './target-options.ts';

export const CASE_OPTIONS = { cases: 'list', ...LOADING_OPTIONS } as const;

export const CASE_HELP = `\
  --cases FILE            your own cases, in YAML or JSON, instead of the catalogue; repeatable
${LOADING_HELP}`;

export async function readCaseOptions(options: Values<typeof CASE_OPTIONS>): Promise<CaseOptions> {
  const { cases } = await readSelection({ cases: options.cases, only: [], shard: undefined, slow: false });
  return { cases, ...readLoading(options) };
}

/** Prints the answer of work that runs libraries. Ctrl-C lets it release its targets first, and prints nothing. */
export async function printAnswer(
  options: Values<typeof CASE_OPTIONS>,
  work: (chosen: CaseOptions) => Promise<{ text: string; status: number }>,
): Promise<number> {
  const chosen = await readCaseOptions(options);
  const { signal, status } = watchInterruption();
  const answer = await work({ ...chosen, signal }).catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
  if (signal.aborted || !answer) return status() ?? 2;
  process.stdout.write(answer.text);
  return answer.status;
}
