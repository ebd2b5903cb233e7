import { exitStatus, type Reason } from '../../api/reports.ts';
import { mergeFiles } from '../../api/results.ts';
import { parseArguments, usageError } from '../arguments.ts';
import type { Command } from '../command.ts';
import { deliver, OUTCOME_HELP, OUTCOME_OPTIONS, planOutcome, printReasons, STATUS_HELP } from '../deliver.ts';

const help = `Usage: curl-ws-conformance report FILE... [OPTIONS]

Merges results files from several machines or shards, and draws every report again. It needs no library.
Files that conflict are refused. With a shard missing, the reports are written and the status is 2.

Options:
  --rejudge               apply today's rules and known defects to the stored traces
${OUTCOME_HELP}

${STATUS_HELP}`;

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('report', args, { ...OUTCOME_OPTIONS, rejudge: 'flag' });
    const [first, ...others] = operands;
    if (first === undefined) throw usageError('report', 'report needs a results file');
    const plan = await planOutcome(options);
    const { results, gaps } = await mergeFiles([first, ...others], options.rejudge);
    const missing = gaps.map((gap): Reason => ({ status: 2, text: `${gap}.` }));
    const reasons = deliver(results, plan, missing);
    printReasons(reasons);
    return exitStatus(reasons);
  },
};
