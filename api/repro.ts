import type { Case } from '../model/case.ts';
import { isPlain } from '../model/conversation.ts';
import { UserError } from '../model/errors.ts';
import { libraryLabel } from '../model/wording.ts';
import { renderBugReport } from '../reports/repro/bug-report.ts';
import { renderRepro } from '../reports/repro/source.ts';
import { type Found, findCase } from './find-case.ts';
import { type CaseOptions, runCase } from './show.ts';

/** A C file that left out a wait or an action would pass where the case fails. */
function reproducible(name: string, cases: Case[] | undefined): Found {
  const found = findCase(name, cases);
  if (isPlain(found.testCase)) return found;
  throw new UserError(
    `there is no C file for ${found.testCase.id}, since a reproducer's server cannot wait or stop reading, and its client takes no list of actions`,
    `"curl-ws-conformance show ${found.testCase.id} TARGET" prints what happens.`,
  );
}

/** The C source that reproduces a case, or a defect's witness. */
export function repro(name: string, { cases }: CaseOptions): string {
  const { testCase, defect } = reproducible(name, cases);
  return renderRepro(testCase, defect);
}

/** Runs the case on a target, and gives the text of a bug report on what went wrong. */
export async function bugReport(name: string, target: string, options: CaseOptions): Promise<string> {
  const { testCase, defect } = reproducible(name, options.cases);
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
