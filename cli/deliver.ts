// What `run` and `report` do with results: compare, write, print, and choose the exit status.
import { join } from 'node:path';
import { DEFECTS } from '../api/list.ts';
import { printable, UserError } from '../api/messages.ts';
import * as reports from '../api/reports.ts';
import { type Diff, diffResults, type Results, readBaseline } from '../api/results.ts';
import type { Values } from './arguments.ts';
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
  --baseline FILE         fail only for what is worse than in this results.json
  --strict                fail for known defects too
  --require ws,wss        fail unless every library supports these protocols
  --require-fixed DEFECT  fail while this defect or CVE shows; repeatable`;

export const STATUS_HELP = `\
Exit status, the first that applies:
  1   a case fails (with --baseline: something got worse), or --strict or a --require option is not met
  2   bad usage or input, a case that could not be run, or partial results
  77  nothing ran: no library has WebSocket support, or every case was skipped
  0   otherwise`;

export interface Plan {
  out: string;
  gates: reports.Gates;
  baseline?: Results;
}

/** Finds every mistake in these options now, so that none of them costs a run. */
export async function planOutcome(options: Values<typeof OUTCOME_OPTIONS>): Promise<Plan> {
  const out = options.out ?? join('reports', 'latest');
  const gates = reports.readGates(options.strict, options.require, options['require-fixed'], DEFECTS);
  const baseline = options.baseline === undefined ? undefined : await readBaseline(options.baseline);
  reports.checkOutFolder(out, options.baseline);
  return { out, gates, baseline };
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
function attempt<T>(step: () => T, reasons: reports.Reason[]): T | undefined {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    reasons.push({ status: 2, text: `${error.message}. ${error.remedy}` });
    return undefined;
  }
}

/** Writes the reports and prints the summary. Gives everything that bears on the exit status, still unprinted. */
export function deliver(
  results: Results,
  { out, gates, baseline }: Plan,
  earlier: reports.Reason[] = [],
): reports.Reason[] {
  const problems = [...earlier];
  const diff: Diff | undefined = baseline && attempt(() => diffResults(baseline, results), problems);
  const found = reports.conclude(results, gates, baseline && (diff ?? 'incomparable'));
  // Good news is left out when there is bad.
  const reasons = [...found.filter(({ status }) => status !== 0 || problems.length === 0), ...problems];
  const written = attempt(() => {
    reports.writeReports(out, results, { diff, conclusion: reasons.map(({ text }) => text) });
    return `Reports: ${printable(join(out, 'index.html'))}, with results.json, junit.xml, results.tap and summary.md\n`;
  }, reasons);
  const paint = stdoutPaint();
  const blocks = [
    reports.renderTerminal(results, paint, diff),
    diff && reports.renderDiffTerminal(diff, results, paint),
    written,
  ];
  process.stdout.write(blocks.filter(Boolean).join('\n'));
  return reasons;
}
