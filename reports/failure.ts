import type { Case } from '../model/case/case.ts';
import type { Reason } from '../model/results/outcome.ts';
import type { Library, Result, Results, Violation } from '../model/results/results.ts';
import { caseOf } from '../model/results/results.ts';
import { describeClient, describeScript } from '../model/text/describe.ts';
import { describeEvent } from '../model/text/describe-events.ts';
import { printable } from '../model/text/printable.ts';
import { describeOutOfRange, describeSource, describeViolation, groupBy, libraryLabel } from '../model/text/wording.ts';
import { againCommand } from './again.ts';

const MOST_VIOLATIONS = 4;
const MOST_MESSAGES = 3;
const MOST_STDERR_LINES = 24;

type Row = [name: string, text: string];

/** Of a long report the start and the last line, which is its summary. */
export function stderrRows(stderr = '', most = Number.POSITIVE_INFINITY): Row[] {
  const all = stderr ? stderr.split('\n') : [];
  const lines = all.length > most ? [...all.slice(0, most - 2), '…', ...all.slice(-1)] : all;
  return lines.map((line, at) => [at ? '' : 'stderr', line]);
}

/** What libcurl said of the calls that failed in this transfer. */
function messageRows({ client }: Case, { trace }: Result, transfer = 0): Row[] {
  const said = (trace?.transfers[transfer]?.events ?? []).flatMap((event) =>
    (event.is === 'end' || event.is === 'send') && event.message ? describeEvent(event, client)[1] : [],
  );
  return [...new Set(said)].slice(0, MOST_MESSAGES).map((text) => ['libcurl', text]);
}

/** The violations that decided the verdict: for a `fail`, those that no defect predicts. */
export function decisive({ violations = [] }: Result): Violation[] {
  const unpredicted = violations.filter(({ defect }) => !defect);
  return unpredicted.length ? unpredicted : violations;
}

export function placeOf({ frame, transfer }: Violation): string {
  const place = frame === undefined || frame < 0 ? 'transfer' : `frame ${frame + 1}`;
  if (!transfer) return place;
  return place === 'transfer' ? `transfer ${transfer + 1}` : `transfer ${transfer + 1}, ${place}`;
}

/** What a bug report needs to know of one result. Each line is safe on a terminal. */
export function failureLines(
  results: Pick<Results, 'cases' | 'rules' | 'defects'>,
  library: Library,
  result: Result,
  blame?: Reason,
  group: Row[] = [],
): string[] {
  const testCase = caseOf(results, result.id);
  // One wrong value can break two rules, or come in each chunk of a frame.
  const alike = [...groupBy(decisive(result), (each) => `${placeOf(each)} ${describeViolation(each)}`).values()];
  const violations = alike.map(([first]) => first);
  const shown = violations.slice(0, MOST_VIOLATIONS);
  const rows: Row[] = [];
  if (testCase) rows.push(['sent', describeScript(testCase.script)], ['client', describeClient(testCase.client)]);
  for (const violation of shown) rows.push([placeOf(violation), describeViolation(violation)]);
  if (violations.length > shown.length) rows.push(['', `and ${violations.length - shown.length} more`]);
  if (testCase) rows.push(...messageRows(testCase, result, shown[0]?.transfer));
  for (const id of new Set(
    alike
      .slice(0, MOST_VIOLATIONS)
      .flat()
      .map(({ rule }) => rule),
  )) {
    const rule = results.rules.find((candidate) => candidate.id === id);
    rows.push(['rule', rule ? `${id}: ${describeSource(rule)}` : id]);
  }
  for (const each of describeOutOfRange(result, results.defects)) rows.push(['cause', each]);
  if (result.verdict !== 'fail' && result.defects) rows.push(['defect', result.defects.join(', ')]);
  rows.push(...stderrRows(result.trace?.stderr, MOST_STDERR_LINES));
  if (result.reason) rows.push(['cause', result.reason]);
  rows.push(...group, ['again', againCommand(library, result, blame)]);
  return [
    `${result.verdict.toUpperCase()} ${result.id}   ${libraryLabel(library)}`,
    ...rows.map(([name, text]) => `  ${name.padEnd(9)} ${text}`),
  ].map(printable);
}
