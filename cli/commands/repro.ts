import { bugReport, repro } from '../../api/repro.ts';
import { parseArguments, usageError } from '../arguments.ts';
import { CASE_HELP, CASE_OPTIONS, printAnswer, readCaseOptions } from '../case-options.ts';
import type { Command } from '../command.ts';

const help = `Usage: curl-ws-conformance repro ID [OPTIONS]

Prints one C file that runs a case, server included. ID is a case, or a known defect to get a case that shows it.
Build it with "cc repro.c -lcurl". It exits 1 where libcurl does something wrong, 0 where not, 125 if it cannot run.

Options:
  --report TARGET      run the case on TARGET, and print a bug report in Markdown with the C file inside,
                       if that was seen to fail there. Nothing is filed.
${CASE_HELP}`;

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('repro', args, { ...CASE_OPTIONS, report: 'value' });
    const [id, ...rest] = operands;
    if (id === undefined) throw usageError('repro', 'repro needs the id of a case or a defect');
    if (rest.length) throw usageError('repro', 'repro takes one id', 'The C file is the same for every library. ');
    const { report } = options;
    if (report)
      return printAnswer(options, async (chosen) => ({ text: await bugReport(id, report, chosen), status: 0 }));
    process.stdout.write(repro(id, await readCaseOptions(options)));
    return 0;
  },
};
