import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { counted, UserError } from '../../api/messages.ts';
import type { Results } from '../../api/results.ts';
import { run } from '../../api/run.ts';
import { argumentsFor, parseArguments, type Values, wholeNumber } from '../arguments.ts';
import type { Command } from '../command.ts';
import { deliver, OUTCOME_HELP, OUTCOME_OPTIONS, planOutcome, STATUS_HELP } from '../deliver.ts';
import { watchInterruption } from '../interruption.ts';
import { DEFAULT_OUT, openOutFolder } from '../out-folder.ts';
import { progressPrinter } from '../progress.ts';
import { readSelection, SELECTION_HELP, SELECTION_OPTIONS } from '../selection.ts';
import {
  LOADING_HELP,
  LOADING_OPTIONS,
  PROVENANCE_HELP,
  PROVENANCE_OPTIONS,
  readLoading,
  readProvenance,
} from '../target-options.ts';

const OPTIONS = {
  ...SELECTION_OPTIONS,
  ...OUTCOME_OPTIONS,
  ...LOADING_OPTIONS,
  ...PROVENANCE_OPTIONS,
  again: 'flag',
  defects: 'value',
  jobs: 'value',
} as const;

const help = `Usage: curl-ws-conformance run [TARGET...] [OPTIONS]

Runs the cases on each target and writes the reports. With no target: the system libcurl and a few releases.

A TARGET is one of:
  8.14.1, 8.12..8.16, latest, all   releases from conda-forge, downloaded once
  system                            this machine's libcurl
  PATH                              a library, a prefix, a build tree, a .deb or an .rpm
  debian:SUITE, docker:IMAGE        a Debian suite's package, or the libcurl inside an image
  client:COMMAND                    a client program: your binding, or a libcurl of any platform

Options:
${SELECTION_HELP}
  --again                 only the cases that failed or were known in the results that --out holds
${OUTCOME_HELP}
${PROVENANCE_HELP}
  --defects FILE          declare that a known defect is fixed in a release, or accept a recorded failure
${LOADING_HELP}
  --jobs N                workers at once (default: one per core, up to 8)

${STATUS_HELP}
After Ctrl-C or SIGTERM the finished results are written, marked partial, and the status is 130 or 143.
Earlier reports are moved to a folder inside --out at the start, and deleted once complete new ones are written.`;

/** Notes in each library the options that its "again" commands need. */
function withRerunOptions(results: Results, options: Values<typeof OPTIONS>): Results {
  const rerunWith = [
    ...argumentsFor(options, ['cases', 'library-path', 'preload', 'env', 'as-version', 'source', 'has-fix', 'defects']),
    ...(options.slow ? ['--slow'] : []),
  ];
  if (rerunWith.length === 0) return results;
  return { ...results, libraries: results.libraries.map((library) => ({ ...library, rerunWith })) };
}

async function readOverrides(file: string | undefined) {
  if (file === undefined) return { defects: undefined, sources: [], accept: (results: Results): Results => results };
  const { acceptFailures, readDefectsFile } = await import('../../api/defects-file.ts');
  const overrides = await readDefectsFile(file);
  return { ...overrides, accept: (results: Results): Results => acceptFailures(results, overrides) };
}

async function casesToRunAgain(out = DEFAULT_OUT): Promise<string[]> {
  const file = join(out, 'results.json');
  if (!existsSync(file)) {
    throw new UserError(
      `--again needs the results of an earlier run, and there is no ${file}`,
      'Run once without it, or give the --out of that run.',
    );
  }
  const { libraries } = await (await import('../../api/results.ts')).readResults(file);
  const ids = libraries.flatMap(({ results }) =>
    results.flatMap(({ id, verdict }) => (verdict === 'pass' || verdict === 'skip' ? [] : id)),
  );
  if (ids.length > 0) return ids;
  throw new UserError(
    `--again has nothing to run, since every case in ${file} passed`,
    'Run the whole catalogue without it.',
  );
}

export const command: Command = {
  help,
  async run(args) {
    const { options, operands: targets } = parseArguments('run', args, OPTIONS);
    const out = openOutFolder(options);
    const again = options.again ? await casesToRunAgain(options.out) : undefined;
    const { defects, sources, accept } = await readOverrides(options.defects);
    out.clear(sources);
    const jobs = wholeNumber('--jobs', options.jobs, 1, 256);
    const selection = { ...(await readSelection(options)), among: again };
    const targetOptions = { ...readLoading(options), ...readProvenance(options) };
    // Most shards lack the witness case, so there the proof is left to "report".
    const plan = await planOutcome(options, out, selection.shard ? [] : options['has-fix']);

    const { signal, status } = watchInterruption();
    const { onProgress, end } = progressPrinter();
    const results = await run({ ...selection, ...targetOptions, targets, defects, jobs, signal, onProgress })
      .catch((error: unknown) => {
        // Ctrl-C also reaches a download under way, whose complaint is then beside the point.
        if (!signal.aborted) throw error;
      })
      .finally(end);

    const finished = results?.libraries.reduce((sum, library) => sum + library.results.length, 0) ?? 0;
    if (!results || (results.partial && finished === 0)) {
      process.stdout.write('Interrupted before any case had finished. No report was written.\n');
      return status() ?? 2;
    }
    if (results.partial) process.stdout.write(`Interrupted after ${counted(finished, 'result')}.\n\n`);
    return deliver(accept(withRerunOptions(results, options)), plan, { interrupted: status() });
  },
};
