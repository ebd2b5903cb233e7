// The options with which `run` and `list` choose their cases.
import type { Shard } from '../api/list.ts';
import { UserError } from '../api/messages.ts';
import type { RunOptions } from '../api/run-options.ts';
import type { Values } from './arguments.ts';

export const SELECTION_OPTIONS = { only: 'list', shard: 'value', slow: 'flag', cases: 'list' } as const;

export const SELECTION_HELP = `\
  --only GLOB             only these cases: a topic, an id, a glob such as '*ping*', a defect or a CVE; repeatable
  --shard I/N             only part I of N of the selected cases
  --slow                  also the slow cases, such as a frame of 5 GiB
  --cases FILE            your own cases, in YAML or JSON, or a capture, instead of the catalogue; repeatable`;

function parseShard(text: string): Shard {
  const [index = 0, count = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new UserError(`--shard cannot be "${text}"`, 'Give I/N with I from 1 to N, such as 2/4.');
}

export async function readSelection({
  only,
  shard,
  slow,
  cases,
}: Values<typeof SELECTION_OPTIONS>): Promise<Pick<RunOptions, 'only' | 'shard' | 'slow' | 'cases'>> {
  return {
    only,
    slow,
    shard: shard === undefined ? undefined : parseShard(shard),
    cases: cases.length ? await (await import('../api/own-cases.ts')).readCaseFiles(cases) : undefined,
  };
}
