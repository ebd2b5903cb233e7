import type { Diff } from '../../compare/diff.ts';
import { outcomeOf } from '../../compare/gates.ts';
import { cveStates, describeState } from '../../model/results/defect-state.ts';
import { inOrder } from '../../model/results/outcome.ts';
import type { Results } from '../../model/results/results.ts';
import { printable } from '../../model/text/printable.ts';
import { describeScope, describeStatus, GENERATOR, libraryLabels, PARTIAL } from '../../model/text/wording.ts';
import { programFindings } from '../program-findings.ts';
import { describeUnchecked } from '../unchecked.ts';
import { type Check, checksOf, looseReasons } from './checks.ts';

/** An unescaped `#` would begin a directive, and an id could then turn its failure into a TODO. */
function description(text: string): string {
  return printable(text).replace(/[\\#]/g, '\\$&');
}

function directive({ state, message }: Check): string {
  if (state === 'skip') return ` # SKIP ${printable(message)}`;
  return state === 'excused' ? ` # TODO ${printable(message)}` : '';
}

/** results.tap in small pieces. Version 13, since `prove` rejects 14. */
export function* renderTap(results: Results, diff?: Diff): Generator<string> {
  const outcome = outcomeOf(results, diff);
  const checks = checksOf(results, outcome, diff);
  const unmet = looseReasons(outcome).filter(({ status }) => status !== 77);
  yield `TAP version 13\n1..${checks.flat().length + unmet.length}\n# ${describeScope(results)}, ${GENERATOR}\n`;
  yield `# ${describeStatus(outcome)}\n`;
  for (const { text } of inOrder(outcome)) yield `# ${printable(text)}\n`;
  const labels = libraryLabels(results.libraries);
  let number = 0;
  for (const [index, library] of results.libraries.entries()) {
    const label = description(labels[index] ?? '');
    if (results.openMatters) yield `# ${label}: ${describeUnchecked(library.results)}\n`;
    for (const each of cveStates(library)) yield `# ${label}: ${printable(`${each.cve}: ${describeState(each)}`)}\n`;
    for (const line of programFindings(library, results.defects)) yield `# ${label}: ${printable(line)}\n`;
    for (const check of checks[index] ?? []) {
      const { state, result, details } = check;
      const status = state === 'pass' || state === 'skip' ? 'ok' : 'not ok';
      yield `${status} ${++number} - ${label}: ${description(result.id)}${directive(check)}\n`;
      if (state === 'failure' || state === 'error') for (const line of details()) yield `# ${line}\n`;
    }
  }
  for (const { name } of unmet) yield `not ok ${++number} - ${description(name)}\n`;
  if (results.partial) yield `Bail out! ${PARTIAL}\n`;
}
