// Whose fault a program's wrong results are, said once for all the cases.

import { MISREADINGS, MISTAKES, type MistakeId } from '../model/program/mistakes.ts';
import type { Defect } from '../model/results/defect.ts';
import { judgedVersion } from '../model/results/provenance.ts';
import { hasReached } from '../model/results/release.ts';
import type { Library, Result, Results } from '../model/results/results.ts';
import { counted } from '../model/text/printable.ts';
import { libraryLabels, someOf } from '../model/text/wording.ts';

/** The share of the failures from which one mistake hides its lookalikes. */
const NEARLY_ALL = 0.8;

interface Explanation {
  id: MistakeId;
  cases: string[];
}

/** In a case with only text, a program that never reads the record looks like one that reads it wrongly. */
function neverReadsRecord(results: Result[]): boolean {
  const events = results.flatMap(({ trace }) => trace?.transfers[0]?.events ?? []);
  const hasRead = events.some((event) => event.is === 'closed' || (event.is === 'message' && event.type !== 'text'));
  const shows = (mistake: MistakeId): boolean =>
    results.some(({ mistakes }) => mistakes?.includes(mistake) && mistakes.includes('record-not-read'));
  return !hasRead && (shows('wrong-type') || shows('control-as-message'));
}

/** The fewest mistakes that explain these failures, since one case often fits several. */
export function mistakesIn(results: Result[]): Explanation[] {
  const failures = results.filter(({ verdict, mistakes }) => verdict === 'fail' && mistakes);
  const ids = (Object.keys(MISTAKES) as MistakeId[]).filter(
    (id) => id !== 'record-not-read' || neverReadsRecord(results),
  );
  const found: Explanation[] = [];
  for (let left = failures; ; ) {
    const fitting = (id: MistakeId): string[] =>
      left.flatMap((result) => (result.mistakes?.includes(id) ? result.id : []));
    const [best] = ids.map((id) => ({ id, cases: fitting(id) })).sort((a, b) => b.cases.length - a.cases.length);
    if (!best?.cases.length) break;
    found.push(best);
    left = left.filter(({ mistakes }) => !mistakes?.includes(best.id));
  }
  const [main] = found;
  if (!main || main.cases.length < NEARLY_ALL * failures.length) return found;
  // Whatever misreads the messages can be mistaken for another such mistake. One about pongs or sends cannot.
  const isLookalike = ({ id }: Explanation): boolean => MISREADINGS.includes(id) && MISREADINGS.includes(main.id);
  return found.filter((each) => each === main || !isLookalike(each));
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
