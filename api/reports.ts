import type { Diff } from '../compare/diff.ts';
import { encodeResults } from '../formats/results-codec.ts';
import type { Results } from '../model/results.ts';
import { renderJunit } from '../reports/ci/junit.ts';
import { renderMarkdown } from '../reports/ci/markdown.ts';
import { renderTap } from '../reports/ci/tap.ts';
import { replaceReports } from '../reports/out-folder.ts';
import { renderHtml } from '../reports/page/html.ts';

export { conclude, concludeDiff, exitStatus, type Gates, type Reason, readGates } from '../compare/gates.ts';
export { renderDiffMarkdown } from '../reports/ci/markdown.ts';
export { renderDiffTerminal } from '../reports/diff-sections.ts';
export { checkOutFolder } from '../reports/out-folder.ts';
export { inColour, noColour, type Paint, renderTerminal } from '../reports/terminal/summary.ts';
export { renderHtml };

export interface ReportOptions {
  /** Shown in index.html and summary.md. */
  diff?: Diff;
  /** Sentences that open summary.md, such as why a gate is not met. */
  conclusion?: string[];
}

/** Writes results.json, index.html, junit.xml, results.tap and summary.md: all of them, or none. */
export function writeReports(folder: string, results: Results, { diff, conclusion = [] }: ReportOptions = {}): void {
  replaceReports(folder, {
    'results.json': () => encodeResults(results),
    'index.html': () => [renderHtml(results, diff)],
    'junit.xml': () => renderJunit(results),
    'results.tap': () => renderTap(results),
    'summary.md': () => [renderMarkdown(results, conclusion, diff)],
  });
}
