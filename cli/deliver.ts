// What `run` and `report` do with results: compare, decide the outcome, write and print.
import { DEFECTS } from '../api/list.ts';
import { printable, UserError } from '../api/messages.ts';
import * as reports from '../api/reports.ts';
import { type Diff, diffResults, type Results, readBaseline } from '../api/results.ts';
import type { Values } from './arguments.ts';
import type { OutFolder } from './out-folder.ts';
import { stdoutPaint } from './terminal.ts';

export const OUTCOME_OPTIONS = {
  out: 'value',
  strict: 'flag',
  baseline: 'value',
  require: 'list',
  'require-fixed': 'list',
} as const;

export const OUTCOME_HELP = `\
  --out DIR               where the reports go (default: reports/latest)
  --baseline FILE         fail only for what is worse than in this results.json, or fails and is not in it
  --strict                fail for known defects too
  --require ws,wss        fail unless every library supports these protocols
  --require-fixed DEFECT  fail while this defect or CVE shows; repeatable`;

export const STATUS_HELP = `\
Exit status, the first that applies:
  1   a case fails and the baseline does not excuse it, something got worse, or --strict or a --require is not met
  2   bad usage or input, a case that could not be run, or partial results
  77  nothing ran: no library has WebSocket support, or every case was skipped
  0   otherwise`;

export interface Plan {
  out: OutFolder;
  gates: reports.Gates;
  baseline?: Results;
}

/** Finds every mistake in these options now, so that none of them costs a run. */
export async function planOutcome(
  options: Values<typeof OUTCOME_OPTIONS>,
  out: OutFolder,
  claimed: string[] = [],
): Promise<Plan> {
  const fixed = [
    ...options['require-fixed'],
    ...reports.namedDefects('--has-fix', claimed, DEFECTS).map(({ id }) => id),
  ];
  const gates = reports.readGates(options.strict, options.require, fixed, DEFECTS);
  const baseline = options.baseline === undefined ? undefined : await readBaseline(options.baseline);
  return { out, gates: { ...gates, baseline: options.baseline }, baseline };
}

/** Only what is our failure or bad input goes to stderr. */
export function printReasons(reasons: reports.Reason[]): void {
  const tones = { 0: 'green', 1: 'red', 77: 'yellow' } as const;
  for (const { status, text } of reasons) {
    if (status === 2) process.stderr.write(`curl-ws-conformance: ${printable(text)}\n`);
    else process.stdout.write(`${stdoutPaint()(tones[status], printable(text))}\n`);
  }
}

/** A step that fails for the user's reasons must cost neither the other steps nor a status of 1. */
function attempt<T>(step: () => T, reasons: reports.Reason[], gate?: string[]): T | undefined {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    reasons.push({ status: 2, text: `${error.message}. ${error.remedy}`, ...(gate && { gate }) });
    return undefined;
  }
}

/**
 * Decides the outcome, writes the reports and prints the summary. Gives the exit status.
 * `earlier` is what the command has to add, and `interrupted` the status of a signal that ended the run.
 */
export function deliver(
  ungated: Results,
  { out, gates, baseline }: Plan,
  { earlier = [], interrupted }: { earlier?: reports.Reason[]; interrupted?: number },
): number {
  const results = reports.withGates(ungated, gates);
  const problems = [...earlier];
  const diff: Diff | undefined = baseline && attempt(() => diffResults(baseline, results), problems, ['--baseline']);
  const decide = (): reports.Outcome => {
    const { status, reasons } = reports.decide(results, gates, diff, problems);
    return { status: interrupted ?? status, reasons };
  };
  const decided = { ...results, outcome: decide() };
  const written = attempt(() => out.write(decided, diff), problems);
  const paint = stdoutPaint();
  const blocks = [
    reports.renderTerminal(decided, paint, diff),
    diff && reports.renderDiffTerminal(diff, decided, paint),
    written,
  ];
  process.stdout.write(blocks.filter(Boolean).join('\n'));
  // Where no report could be written, there is none to disagree with.
  const { status, reasons } = written ? decided.outcome : decide();
  printReasons(reasons);
  return status;
}
