import type { Case } from '../../api/index.ts';
import { chooseCases, type Entry, listDefects, listOpenMatters, listRules } from '../../api/list.ts';
import { didYouMean, printable } from '../../api/messages.ts';
import { parseArguments, usageError } from '../arguments.ts';
import type { Command } from '../command.ts';
import { readSelection, SELECTION_HELP, SELECTION_OPTIONS } from '../selection.ts';

const TABLES: Record<string, () => Entry[]> = { rules: listRules, defects: listDefects, open: listOpenMatters };
const SUBJECTS = ['cases', ...Object.keys(TABLES)];

const help = `Usage: curl-ws-conformance list [cases|rules|defects|open] [OPTIONS]

Prints the id of each case that "run" would run, one a line; or each rule or known defect, with what it says.
"open" prints what the suite does not check because libcurl's documentation and RFC 6455 leave it open.

Options, for cases:
${SELECTION_HELP}
  --programs              list the cases for a client program that reports messages, one for each script
  --json                  print those as a JSON array, each with its bytes and the messages that a client must hand over`;

function columns(entries: Entry[]): string[] {
  const width = Math.max(...entries.map(([id]) => id.length));
  return entries.map(([id, about]) => `${id.padEnd(width)}  ${about}`);
}

async function printJson(cases: Case[]): Promise<number> {
  const { contentOf } = await import('../../api/serve.ts');
  const inBase64 = (_: string, value: unknown): unknown =>
    value instanceof Uint8Array ? Buffer.from(value).toString('base64') : value;
  // All are made first, so that a case that is too large leaves no half of an array.
  const lines = cases.map((testCase) => JSON.stringify(contentOf(testCase), inBase64));
  for (const [index, line] of lines.entries()) process.stdout.write(`${index ? ',' : '['}\n${line}`);
  process.stdout.write('\n]\n');
  return 0;
}

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('list', args, {
      ...SELECTION_OPTIONS,
      programs: 'flag',
      json: 'flag',
    });
    const [subject = 'cases', extra] = operands;
    if (!SUBJECTS.includes(subject)) {
      const hint = didYouMean(subject, SUBJECTS) || 'To choose cases, use --only. ';
      throw usageError('list', `list knows cases, rules, defects and open, but not "${subject}"`, hint);
    }
    if (extra !== undefined) throw usageError('list', `unexpected "${extra}"`, 'Put quotes around a glob. ');
    if (subject !== 'cases' && args.length > 1) throw usageError('list', `list ${subject} takes no options`);
    const table = TABLES[subject];
    const cases = table ? [] : chooseCases(await readSelection(options), options.programs || options.json);
    if (options.json) return printJson(cases);
    const lines = table ? columns(table()) : cases.map(({ id }) => id);
    process.stdout.write(`${lines.map(printable).join('\n')}\n`);
    return 0;
  },
};
