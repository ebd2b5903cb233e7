import { acceptFailure, readDefectsFile } from '../../api/defects-file.ts';
import { DEFAULT_RUNS, explore } from '../../api/explore.ts';
import { renderExploration, saveFinds } from '../../api/finds.ts';
import { printable } from '../../api/messages.ts';
import { readGates } from '../../api/reports.ts';
import { argumentsFor, parseArguments, usageError, wholeNumber } from '../arguments.ts';
import type { Command } from '../command.ts';
import { watchInterruption } from '../interruption.ts';
import {
  LOADING_HELP,
  LOADING_OPTIONS,
  PROVENANCE_HELP,
  PROVENANCE_OPTIONS,
  readLoading,
  readProvenance,
} from '../target-options.ts';

const help = `Usage: curl-ws-conformance explore TARGET [OPTIONS]

Runs random scripts and clients on one library, and excuses the known defects that it has not fixed. Anything
else is shrunk to a minimal case and saved as a case file, for "run --cases".

Options:
  --seed N                generate the same cases as an earlier run (default: a random seed, which is printed)
  --runs N                how many cases (default: ${DEFAULT_RUNS})
  --out DIR               where explore-SEED.yaml goes (default: reports/latest)
  --jobs N                how many workers run at once (default: one per core, up to 8)
  --strict                excuse no known defect
  --require ws,wss        exit 1 if the library lacks one of these
  --require-fixed DEFECT  do not excuse this defect or CVE; repeatable
${PROVENANCE_HELP}
  --defects FILE          declare that a known defect is fixed in a release, or accept a recorded failure
${LOADING_HELP}

Exit status: 1 if something new was found, 2 if cases could not be run, 77 without WebSocket support, otherwise 0.`;

const OPTIONS = {
  seed: 'value',
  runs: 'value',
  out: 'value',
  jobs: 'value',
  strict: 'flag',
  require: 'list',
  'require-fixed': 'list',
  defects: 'value',
  ...LOADING_OPTIONS,
  ...PROVENANCE_OPTIONS,
} as const;

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('explore', args, OPTIONS);
    const [target, another] = operands;
    if (target === undefined || another !== undefined) throw usageError('explore', 'explore needs one target');
    const { features } = readGates(false, options.require, [], []);
    const file = options.defects === undefined ? undefined : await readDefectsFile(options.defects);
    const interruption = watchInterruption();
    const exploration = await explore(target, {
      seed: wholeNumber('--seed', options.seed, -(2 ** 31), 2 ** 32 - 1),
      runs: wholeNumber('--runs', options.runs, 1, 1_000_000_000),
      jobs: wholeNumber('--jobs', options.jobs, 1, 256),
      ...readLoading(options),
      ...readProvenance(options),
      strict: options.strict,
      requireFixed: options['require-fixed'],
      defects: file?.defects,
      accept: file && ((result, version) => acceptFailure(result, version, file)),
      signal: interruption.signal,
      onNote: (text) => process.stdout.write(`${printable(text)}\n`),
    }).catch((error: unknown) => {
      if (!interruption.signal.aborted) throw error;
    });
    if (!exploration) {
      process.stdout.write('Interrupted before any case had run.\n');
      return interruption.status() ?? 2;
    }

    const { finds, errors, library } = exploration;
    const saved = finds.length > 0 ? ['--cases', saveFinds(exploration, options.out ?? 'reports/latest')] : [];
    process.stdout.write(
      renderExploration(exploration, [
        ...saved,
        ...argumentsFor(options, [
          'library-path',
          'preload',
          'env',
          'as-version',
          'source',
          'has-fix',
          'defects',
          'require-fixed',
        ]),
        ...(options.strict ? ['--strict'] : []),
      ]),
    );
    const missing = features.filter((feature) => !library.protocols.includes(feature));
    if (missing.length > 0)
      process.stdout.write(`--require: the library has no support for ${missing.join(' or ')}.\n`);
    return (
      interruption.status() ??
      (finds.length + missing.length > 0 ? 1 : errors.length > 0 ? 2 : library.protocols.length === 0 ? 77 : 0)
    );
  },
};
