import { DEFECTS } from '../../api/list.ts';
import { mergeFiles, readDropped } from '../../api/results.ts';
import { parseArguments, usageError } from '../arguments.ts';
import type { Command } from '../command.ts';
import { deliver, OUTCOME_HELP, OUTCOME_OPTIONS, planOutcome, STATUS_HELP } from '../deliver.ts';
import { openOutFolder } from '../out-folder.ts';

const help = `Usage: curl-ws-conformance report FILE... [OPTIONS]

Merges results files from several machines or shards, and writes every report again. It needs no library.
Files that conflict are refused. With a shard or a target missing, the reports are written and the status is 2.
Each library keeps the gates of its run, such as --strict, beside those given here. The files may be gzipped.

Options:
  --rejudge               apply today's rules and known defects to the stored traces
  --expect TARGET         exit 2 unless the files have results for this target, or JSON list of targets; repeatable
  --drop-gate GATE        drop a gate of those runs: strict, require, require-fixed, has-fix, baseline, or one defect
${OUTCOME_HELP}

${STATUS_HELP}`;

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('report', args, {
      ...OUTCOME_OPTIONS,
      rejudge: 'flag',
      expect: 'list',
      'drop-gate': 'list',
    });
    const [first, ...others] = operands;
    if (first === undefined) throw usageError('report', 'report needs a results file');
    const out = openOutFolder(options, operands);
    out.clear();
    const plan = await planOutcome(options, out);
    const { rejudge, expect } = options;
    const dropped = readDropped(options['drop-gate'], DEFECTS);
    const { results, gaps, carried } = await mergeFiles([first, ...others], { rejudge, expect, dropped });
    const status = deliver(results, plan, { earlier: [...gaps, ...carried] });
    if (status !== 0 && (carried.length > 0 || results.libraries.some(({ gates }) => gates))) {
      process.stdout.write('The gates of the runs that wrote these files apply here too. --drop-gate drops one.\n');
    }
    return status;
  },
};
