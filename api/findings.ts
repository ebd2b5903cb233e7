// What follows from all of a library's results together. It is worked out again whenever those change.

import { sameCase } from '../compare/compare-results.ts';
import { isFromLaterVersion } from '../formats/later-versions.ts';
import { defectStatesOf, fixedDefects } from '../judge/defect-states.ts';
import { undeliveredIn, untakenIn } from '../judge/undelivered.ts';
import type { Case } from '../model/case/case.ts';
import { usesByDriver } from '../model/obligations/traffic.ts';
import { isProgramCase } from '../model/program/program.ts';
import { caseOf, type Library, type Result, type Results } from '../model/results/results.ts';
import { libraryCases, programCases } from './list.ts';

const catalogues = new Map<typeof libraryCases, Case[]>();

function isInCatalogue(testCase: Case): boolean {
  const list = isProgramCase(testCase) ? programCases : libraryCases;
  const cases = catalogues.get(list) ?? list({ slow: true });
  catalogues.set(list, cases);
  const twin = caseOf({ cases }, testCase.id);
  return twin !== undefined && sameCase(twin, testCase);
}

/** `hasOwnCases` says that the cases were given, and so need not be those of the catalogue. */
export function withLibraryFindings(
  library: Library,
  { cases, defects }: Pick<Results, 'cases' | 'defects'>,
  hasOwnCases = library.rerunWith?.includes('--cases') ?? false,
): Library {
  function understood(id: string, trace?: Result['trace']): Case | undefined {
    const testCase = caseOf({ cases }, id);
    return testCase && !isFromLaterVersion(testCase, trace) ? testCase : undefined;
  }
  function isOwn(id: string): boolean {
    const testCase = hasOwnCases && caseOf({ cases }, id);
    return testCase ? !isInCatalogue(testCase) : false;
  }
  function withUndelivered(result: Result): Result {
    const testCase = understood(result.id, result.trace);
    if (!testCase) return result;
    const [undelivered, untaken] = [undeliveredIn(testCase, result), untakenIn(testCase, result)];
    if ((!undelivered && untaken.length === 0) || !isOwn(result.id)) return result;
    return { ...result, ...(undelivered && { undelivered }), ...(untaken.length > 0 && { untaken }) };
  }
  const judged = library.results.filter(({ verdict }) => verdict !== 'skip' && verdict !== 'error');
  const defectStates = defectStatesOf(library, { defects, caseOf: understood, isOwn });
  return {
    ...library,
    defectStates,
    fixed: fixedDefects(library, defectStates, defects),
    exercised: usesByDriver(judged.flatMap(({ id }) => understood(id) ?? [])),
    results: hasOwnCases ? library.results.map(withUndelivered) : library.results,
  };
}

export function withFindings(results: Results): Results {
  return { ...results, libraries: results.libraries.map((library) => withLibraryFindings(library, results)) };
}
