import { bisect, type Suspect, testTree } from '../../api/bisect.ts';
import { printable } from '../../api/messages.ts';
import { parseArguments, usageError, type Values } from '../arguments.ts';
import { CASE_HELP, CASE_OPTIONS, printAnswer } from '../case-options.ts';
import type { Command } from '../command.ts';
import { progressPrinter } from '../progress.ts';

const OPTIONS = { ...CASE_OPTIONS, git: 'value', rule: 'value', defect: 'value', 'find-fix': 'flag' } as const;

/** What `git bisect run` understands. */
const GIT = { old: 0, new: 1, skip: 125, abort: 128 };

const help = `Usage: curl-ws-conformance bisect GLOB [TARGET...] [OPTIONS]
       curl-ws-conformance bisect [GLOB] --git TREE (--rule ID | --defect ID) [--find-fix] [OPTIONS]

The first form runs the cases that match GLOB on each target, by default on all releases, and prints each target at
which their behaviour changed. A frame that is only divided into other chunks does not count as a change. In place
of GLOB you can give a known defect, which selects its witness case: the case that always shows it.

The second is for "git bisect run". It tests a tree that you have built, for one rule or one defect. It exits
1 if the tree has that fault, 0 if not, and 125 if it cannot tell. Bad usage exits 128, which ends the bisection.

Options:
  --git TREE              the built tree, or its library
  --rule ID               look for a breach of this rule, in the cases that match GLOB
  --defect ID             look for this known defect, whatever the version; GLOB defaults to its witness case
  --find-fix              swap 0 and 1, to find the commit that fixed it
${CASE_HELP}`;

function suspectOf({ rule, defect }: Values<typeof OPTIONS>): Suspect {
  if (rule && !defect) return { rule };
  if (defect && !rule) return { defect };
  throw usageError('bisect', '--git needs either --rule or --defect');
}

function testCommit(options: Values<typeof OPTIONS>, [glob, ...rest]: string[]): Promise<number> {
  const tree = options.git;
  if (!tree) throw usageError('bisect', '--rule, --defect and --find-fix need --git TREE');
  if (rest.length) throw usageError('bisect', '--git takes one GLOB and no target', 'Put quotes around the GLOB. ');
  return printAnswer(options, async (chosen) => {
    const { present, why } = await testTree(tree, suspectOf(options), glob, chosen);
    if (present === undefined) return { text: `cannot tell: ${printable(why)}\n`, status: GIT.skip };
    const text = `${present ? 'present' : 'absent'}: ${printable(why)}\n`;
    return { text, status: present === options['find-fix'] ? GIT.old : GIT.new };
  });
}

function compareReleases(options: Values<typeof OPTIONS>, [glob, ...targets]: string[]): Promise<number> {
  if (glob === undefined) throw usageError('bisect', 'bisect needs a case id or a glob');
  const { onProgress, end } = progressPrinter();
  return printAnswer(options, (chosen) => bisect(glob, targets, { ...chosen, onProgress }).finally(end));
}

export const command: Command = {
  help,
  async run(args) {
    const forGit = args.some((argument) => /^--(git|rule|defect|find-fix)/.test(argument));
    // git takes our usual 2 for a bad commit, wherever it comes from.
    if (forGit) {
      process.on('exit', () => {
        if (process.exitCode === 2) process.exitCode = GIT.abort;
      });
    }
    const { options, operands } = parseArguments('bisect', args, OPTIONS);
    return (forGit ? testCommit : compareReleases)(options, operands);
  },
};
