// Whose fault a program's wrong results are, said once for all the cases.

import { MISTAKES, type MistakeId } from '../model/program/mistakes.ts';
import type { Defect } from '../model/results/defect.ts';
import { judgedVersion } from '../model/results/provenance.ts';
import { hasReached } from '../model/results/release.ts';
import type { Library, Result, Results } from '../model/results/results.ts';
import { counted } from '../model/text/printable.ts';
import { libraryLabels, someOf } from '../model/text/wording.ts';

/** The fewest mistakes that explain these failures, since one case often fits several. */
export function mistakesIn(results: Result[]): { id: MistakeId; cases: string[] }[] {
  const found: { id: MistakeId; cases: string[] }[] = [];
  let left = results.filter(({ verdict, mistakes }) => verdict === 'fail' && mistakes);
  for (;;) {
    const explained = (Object.keys(MISTAKES) as MistakeId[]).map((id) => ({
      id,
      cases: left.filter(({ mistakes }) => mistakes?.includes(id)).map((result) => result.id),
    }));
    const [best] = explained.sort((a, b) => b.cases.length - a.cases.length);
    if (!best?.cases.length) return found;
    found.push(best);
    left = left.filter(({ mistakes }) => !mistakes?.includes(best.id));
  }
}

/** A defect that a declaration rules out is never charged, so no workaround here is one that the program follows. */
export function adviceOn({ workaround }: Defect, version: string): string {
  if (!workaround) return 'It has no workaround.';
  if (workaround.from && !hasReached(version, workaround.from))
    return `It has no workaround before ${workaround.from}.`;
  return `Workaround: ${workaround.text}`;
}

/** A sentence for each mistake of a program, and for each defect of its libcurl that spoiled a case. */
export function programFindings(
  library: Pick<Library, 'program' | 'results' | 'version' | 'provenance'>,
  defects: Defect[],
): string[] {
  const { program, results } = library;
  if (!program || program.chunks) return [];
  const own = mistakesIn(results).map(
    ({ id, cases }) =>
      `the program's mistake: ${MISTAKES[id]}. It explains ${counted(cases.length, 'failure')}: ${someOf(cases, 3)}.`,
  );
  const shown = defects.filter(({ id }) =>
    results.some((result) => result.defects?.includes(id) && result.verdict === 'known'),
  );
  const libcurls = shown.flatMap((defect) =>
    defect.ranges.length ? `libcurl's defect ${defect.id}. ${adviceOn(defect, judgedVersion(library))}` : [],
  );
  return [...own, ...libcurls];
}

export function allProgramFindings({ libraries, defects }: Results): string[] {
  const labels = libraryLabels(libraries);
  return libraries.flatMap((library, index) =>
    programFindings(library, defects).map((line) => `${labels[index]}: ${line}`),
  );
}
