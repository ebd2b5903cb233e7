import { describeClient, describeScript } from '../model/describe.ts';
import type { Reason } from '../model/outcome.ts';
import { printable } from '../model/printable.ts';
import type { Library, Result, Results, Violation } from '../model/results.ts';
import { caseOf } from '../model/results.ts';
import { describeOutOfRange, describeSource, describeViolation, libraryLabel } from '../model/wording.ts';
import { againCommand } from './again.ts';

const MOST_VIOLATIONS = 4;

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
): string[] {
  const testCase = caseOf(results, result.id);
  const violations = decisive(result);
  const shown = violations.slice(0, MOST_VIOLATIONS);
  const rows: [string, string][] = [];
  if (testCase) rows.push(['sent', describeScript(testCase.script)], ['client', describeClient(testCase.client)]);
  for (const violation of shown) rows.push([placeOf(violation), describeViolation(violation)]);
  if (violations.length > shown.length) rows.push(['', `and ${violations.length - shown.length} more`]);
  for (const id of new Set(shown.map(({ rule }) => rule))) {
    const rule = results.rules.find((candidate) => candidate.id === id);
    rows.push(['rule', rule ? `${id}: ${describeSource(rule)}` : id]);
  }
  for (const each of describeOutOfRange(result, results.defects)) rows.push(['cause', each]);
  if (result.verdict !== 'fail' && result.defects) rows.push(['defect', result.defects.join(', ')]);
  if (result.trace?.stderr) rows.push(['stderr', result.trace.stderr]);
  if (result.reason) rows.push(['cause', result.reason]);
  rows.push(['again', againCommand(library, result, blame)]);
  return [
    `${result.verdict.toUpperCase()} ${result.id}   ${libraryLabel(library)}`,
    ...rows.map(([name, text]) => `  ${name.padEnd(9)} ${text}`),
  ].map(printable);
}
