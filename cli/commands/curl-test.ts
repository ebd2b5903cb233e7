import { writeCurlTest } from '../../api/curl-test/write.ts';
import { parseArguments, usageError } from '../arguments.ts';
import { CASE_HELP, CASE_OPTIONS, printAnswer } from '../case-options.ts';
import type { Command } from '../command.ts';

const help = `Usage: curl-ws-conformance curl-test ID TREE [OPTIONS]

Writes a case into a tree of curl's source as a test of curl's own suite, under the first free number.
ID is a case, or a known defect to get a case that shows it. If curl's test server cannot play it, this says why.

Options:
  --fails-on TARGET       the library whose failure the test must show. By default the newest release with the
                          defect, or for a case the newest release
${CASE_HELP}`;

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('curl-test', args, { ...CASE_OPTIONS, 'fails-on': 'value' });
    const [id, tree, ...rest] = operands;
    if (id === undefined || tree === undefined || rest.length > 0)
      throw usageError('curl-test', "curl-test takes the id of a case or a defect, and the folder of curl's source");
    return printAnswer(options, async (chosen) => ({
      text: await writeCurlTest(id, tree, options['fails-on'], chosen),
      status: 0,
    }));
  },
};
