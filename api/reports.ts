import type { Diff } from '../compare/diff.ts';
import { decide, NO_GATES } from '../compare/gates.ts';
import { encodeResults } from '../formats/results-codec.ts';
import type { Results } from '../model/results/results.ts';
import { renderJunit } from '../reports/ci/junit.ts';
import { renderMarkdown } from '../reports/ci/markdown.ts';
import { renderTap } from '../reports/ci/tap.ts';
import { type Aside, replaceReports } from '../reports/out-folder.ts';
import { renderHtml } from '../reports/page/html.ts';
import { withFindings } from './findings.ts';

export { decide, decideDiff, type Gates, namedDefects, readGates, withGates } from '../compare/gates.ts';
export type { Outcome, Reason } from '../model/results/outcome.ts';
export { renderDiffMarkdown } from '../reports/ci/markdown.ts';
export { renderDiffTerminal } from '../reports/diff-sections.ts';
export {
  type Aside,
  checkInputs,
  checkOutFolder,
  discard,
  type Input,
  isSameFile,
  setAside,
} from '../reports/out-folder.ts';
export { inColour, noColour, type Paint, renderTerminal } from '../reports/terminal/summary.ts';
export { renderHtml };

export interface ReportOptions {
  /** Shown in the reports, which then fail only for what is worse. */
  diff?: Diff;
  /** Sentences that open summary.md, such as a note on the build. */
  conclusion?: string[];
}

/** Writes the reports with the outcome that the results hold. Gives any earlier ones that it set aside. */
export function writeDecided(
  folder: string,
  stored: Results,
  { diff, conclusion = [] }: ReportOptions,
): Aside | undefined {
  const results = stored.libraries.every(({ defectStates }) => defectStates) ? stored : withFindings(stored);
  const reports = {
    'results.json': () => encodeResults(stored),
    'index.html': () => [renderHtml(results, diff)],
    'junit.xml': () => renderJunit(results, diff),
    'results.tap': () => renderTap(results, diff),
    'summary.md': () => [renderMarkdown(results, conclusion, diff)],
  };
  return replaceReports(folder, reports, results.partial);
}

/** Writes results.json, index.html, junit.xml, results.tap and summary.md: all of them, or none. */
export function writeReports(folder: string, results: Results, options: ReportOptions = {}): void {
  const { diff } = options;
  writeDecided(folder, diff ? { ...results, outcome: decide(results, NO_GATES, diff) } : results, options);
}
