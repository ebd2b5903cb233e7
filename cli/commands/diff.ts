import { didYouMean, UserError } from '../../api/messages.ts';
import { decideDiff, renderDiffMarkdown, renderDiffTerminal, renderHtml } from '../../api/reports.ts';
import { diffResults, readBaseline, readResults, rejudge } from '../../api/results.ts';
import { parseArguments, usageError } from '../arguments.ts';
import type { Command } from '../command.ts';
import { printReasons } from '../deliver.ts';
import { stdoutPaint } from '../terminal.ts';

const FORMATS = ['text', 'markdown', 'html'];

const help = `Usage: curl-ws-conformance diff OLD NEW [--format text|markdown|html]

Compares two results files, both judged by today's rules, and prints what got worse, what got better, and what
changed while still allowed. If each file has one library, those two are compared. Otherwise libraries are paired by
target, then by TLS back end.

Exit status, the first that applies:
  1   something got worse, or NEW fails a case that OLD lacks
  2   a file cannot be read or is partial, the pairing is ambiguous, no case is in both, or NEW has an error
  0   otherwise`;

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('diff', args, { format: 'value' });
    const [oldFile, newFile, extra] = operands;
    if (oldFile === undefined || newFile === undefined || extra !== undefined) {
      throw usageError('diff', 'diff takes two results files, the old and the new');
    }
    const { format = 'text' } = options;
    if (!FORMATS.includes(format)) {
      const remedy = `${didYouMean(format, FORMATS)}The formats are ${FORMATS.join(', ')}.`;
      throw new UserError(`--format cannot be "${format}"`, remedy);
    }
    const before = await readBaseline(oldFile);
    const after = await readResults(newFile);
    const diff = diffResults(before, after);
    const outcome = decideDiff(diff, after, oldFile);
    if (format === 'html') process.stdout.write(renderHtml({ ...rejudge(after), outcome }, diff));
    else if (format === 'markdown') process.stdout.write(renderDiffMarkdown(diff, { ...after, outcome }));
    else process.stdout.write(`${renderDiffTerminal(diff, { ...after, outcome }, stdoutPaint())}\n`);
    printReasons(outcome.reasons.filter(({ status }) => format === 'text' || status === 2));
    return outcome.status;
  },
};
