import { show } from '../../api/show.ts';
import { parseArguments, usageError } from '../arguments.ts';
import { CASE_HELP, CASE_OPTIONS, printAnswer } from '../case-options.ts';
import type { Command } from '../command.ts';
import { PROVENANCE_HELP, PROVENANCE_OPTIONS, readProvenance } from '../target-options.ts';

const help = `Usage: curl-ws-conformance show ID TARGET... [OPTIONS]

Runs one case and prints what happened in order: the server's writes, each chunk with its curl_ws_frame, and what is wrong.
ID is a case, or a known defect to get a case that shows it. A TARGET is as for "run".

Options:
  --verbose               put libcurl's own trace in the timeline
${PROVENANCE_HELP}
${CASE_HELP}

The exit status is as for "run".`;

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('show', args, {
      ...CASE_OPTIONS,
      ...PROVENANCE_OPTIONS,
      verbose: 'flag',
    });
    const [id, ...targets] = operands;
    if (id === undefined || targets.length === 0) throw usageError('show', 'show needs a case id and a target');
    return printAnswer(options, (chosen) =>
      show(id, targets, { ...chosen, ...readProvenance(options), verbose: options.verbose }),
    );
  },
};
