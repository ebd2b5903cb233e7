import { printable } from '../../model/printable.ts';
import type { Result, Results } from '../../model/results.ts';
import { describeExcuse, describeScope, GENERATOR, libraryLabels, PARTIAL } from '../../model/wording.ts';
import { failureLines } from '../failure.ts';
import { programFindings } from '../program-findings.ts';
import { describeUnchecked } from '../unchecked.ts';

/** An unescaped `#` would begin a directive, and an id could then turn its failure into a TODO. */
function description(text: string): string {
  return printable(text).replace(/[\\#]/g, '\\$&');
}

function directive(result: Result): string {
  if (result.verdict === 'skip') return ` # SKIP ${printable(describeExcuse(result))}`;
  const expected = result.verdict === 'known' || result.verdict === 'unpromised';
  return expected ? ` # TODO ${printable(describeExcuse(result))}` : '';
}

/** results.tap in small pieces. Version 13, since `prove` rejects 14. */
export function* renderTap(results: Results): Generator<string> {
  const total = results.libraries.reduce((sum, library) => sum + library.results.length, results.partial ? 1 : 0);
  yield `TAP version 13\n1..${total}\n# ${describeScope(results)}, ${GENERATOR}\n`;
  const labels = libraryLabels(results.libraries);
  let number = 0;
  for (const [index, library] of results.libraries.entries()) {
    const label = description(labels[index] ?? '');
    if (results.openMatters) yield `# ${label}: ${describeUnchecked(library.results)}\n`;
    for (const line of programFindings(library, results.defects)) yield `# ${label}: ${printable(line)}\n`;
    for (const result of library.results) {
      const status = result.verdict === 'pass' || result.verdict === 'skip' ? 'ok' : 'not ok';
      yield `${status} ${++number} - ${label}: ${description(result.id)}${directive(result)}\n`;
      if (result.verdict !== 'fail' && result.verdict !== 'error') continue;
      for (const line of failureLines(results, library, result)) yield `# ${line}\n`;
    }
  }
  if (results.partial) yield `not ok ${total} - the run is complete\nBail out! ${PARTIAL}\n`;
}
