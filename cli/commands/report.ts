import { mergeFiles } from '../../api/results.ts';
import { parseArguments, usageError } from '../arguments.ts';
import type { Command } from '../command.ts';
import { deliver, OUTCOME_HELP, OUTCOME_OPTIONS, planOutcome, STATUS_HELP } from '../deliver.ts';

const help = `Usage: curl-ws-conformance report FILE... [OPTIONS]

Merges results files from several machines or shards, and writes every report again. It needs no library.
Files that conflict are refused. With a shard or a target missing, the reports are written and the status is 2.
The files may be gzipped.

Options:
  --rejudge               apply today's rules and known defects to the stored traces
  --expect TARGET         exit 2 unless the files have results for this target, or JSON list of targets; repeatable
${OUTCOME_HELP}

${STATUS_HELP}`;

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('report', args, {
      ...OUTCOME_OPTIONS,
      rejudge: 'flag',
      expect: 'list',
    });
    const [first, ...others] = operands;
    if (first === undefined) throw usageError('report', 'report needs a results file');
    const plan = await planOutcome(options);
    const { rejudge, expect } = options;
    const { results, reasons } = await mergeFiles([first, ...others], { rejudge, expect, gates: plan.gates });
    return deliver(results, plan, { earlier: reasons });
  },
};
