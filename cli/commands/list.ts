import { type Entry, listCases, listDefects, listOpenMatters, listRules } from '../../api/list.ts';
import { didYouMean, printable } from '../../api/messages.ts';
import { parseArguments, usageError } from '../arguments.ts';
import type { Command } from '../command.ts';
import { readSelection, SELECTION_HELP, SELECTION_OPTIONS } from '../selection.ts';

const TABLES: Record<string, () => Entry[]> = { rules: listRules, defects: listDefects, open: listOpenMatters };
const SUBJECTS = ['cases', ...Object.keys(TABLES)];

const help = `Usage: curl-ws-conformance list [cases|rules|defects|open] [OPTIONS]

Prints the id of each case that "run" would run, one a line; or each rule or known defect, with what it says.
"open" prints the matters that the documents leave open, under which the reports count what was not checked.

Options, for cases:
${SELECTION_HELP}`;

function columns(entries: Entry[]): string[] {
  const width = Math.max(...entries.map(([id]) => id.length));
  return entries.map(([id, about]) => `${id.padEnd(width)}  ${about}`);
}

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('list', args, SELECTION_OPTIONS);
    const [subject = 'cases', extra] = operands;
    if (!SUBJECTS.includes(subject)) {
      const hint = didYouMean(subject, SUBJECTS) || 'To choose cases, use --only. ';
      throw usageError('list', `list knows cases, rules, defects and open, but not "${subject}"`, hint);
    }
    if (extra !== undefined) throw usageError('list', `unexpected "${extra}"`, 'Put quotes around a glob. ');
    if (subject !== 'cases' && args.length > 1) throw usageError('list', `list ${subject} takes no options`);
    const table = TABLES[subject];
    const lines = table ? columns(table()) : listCases(await readSelection(options));
    process.stdout.write(`${lines.map(printable).join('\n')}\n`);
    return 0;
  },
};
