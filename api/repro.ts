import { UserError } from '../model/errors.ts';
import { libraryLabel } from '../model/wording.ts';
import { renderBugReport } from '../reports/repro/bug-report.ts';
import { renderRepro } from '../reports/repro/source.ts';
import { findCase } from './find-case.ts';
import { type CaseOptions, runCase } from './show.ts';

/** The C source that reproduces a case, or a defect's witness. */
export function repro(name: string, { cases }: CaseOptions): string {
  const { testCase, defect } = findCase(name, cases);
  return renderRepro(testCase, defect);
}

/** Runs the case on a target, and gives the text of a bug report on what went wrong. */
export async function bugReport(name: string, target: string, options: CaseOptions): Promise<string> {
  const { testCase, defect } = findCase(name, options.cases);
  const results = await runCase(testCase, [target], options);
  const [library, ...others] = results.libraries;
  const result = library?.results[0];
  if (!library || !result || others.length > 0) {
    throw new UserError(`${target} is not one library`, 'A bug report is about one. Name a release or a path.');
  }
  if (!result.violations?.length) {
    const outcome = result.reason ? `did not run: ${result.reason}` : 'passes';
    throw new UserError(
      `there is nothing to report, since ${testCase.id} on ${libraryLabel(library)} ${outcome}`,
      'Name a library that shows the bug. "bisect" finds such releases.',
    );
  }
  return renderBugReport(results, { testCase, library, result }, renderRepro(testCase, defect));
}
