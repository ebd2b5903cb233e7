import { compareBehaviour } from '../../compare/compare-case.ts';
import { factsOf } from '../../compare/library-facts.ts';
import type { Library, Results } from '../../model/results/results.ts';
import { counted, printable } from '../../model/text/printable.ts';
import { groupBy, libraryLabel, someOf, tally } from '../../model/text/wording.ts';

function describeTally({ results }: Library): string {
  const counts = Object.entries(tally(results)).filter(([, count]) => count > 0);
  return counts.map(([verdict, count]) => `${count} ${verdict}`).join(', ');
}

/** Cases that changed in the same way between two neighbours. */
function stepLines({ cases, defects }: Results, before: Library, after: Library): string[] {
  const [was, is] = [factsOf(before, defects), factsOf(after, defects)];
  const [old, fresh] = [before, after].map(({ results }) => new Map(results.map((result) => [result.id, result])));
  const changes = cases.flatMap((testCase) => {
    const [from, to] = [old?.get(testCase.id), fresh?.get(testCase.id)];
    // A case that we could not run says nothing of the library.
    if (!from || !to || from.verdict === 'error' || to.verdict === 'error') return [];
    const what = compareBehaviour(testCase, { result: from, facts: was }, { result: to, facts: is })?.what ?? [];
    return what.length ? [{ id: testCase.id, lines: [`${from.verdict} -> ${to.verdict}`, ...what] }] : [];
  });
  return [...groupBy(changes, ({ lines }) => lines.join('\n')).values()].flatMap((alike) => {
    const [verdicts, ...what] = alike[0].lines;
    const ids = alike.map(({ id }) => id);
    return [`  ${verdicts}: ${someOf(ids, 3)}`, ...what.map((line) => `    ${line}`)];
  });
}

/** Compares each library with the one before it. Behaviour comes and goes, so none is passed over. */
export function renderHistory(results: Results): string {
  const { libraries, cases } = results;
  const steps = libraries.flatMap((after, index) => {
    const before = libraries[index - 1];
    if (!before) return [];
    const lines = stepLines(results, before, after);
    return lines.length ? [['', `Changed in ${libraryLabel(after)}, from ${libraryLabel(before)}`, ...lines]] : [];
  });
  const ends = [libraries[0], libraries.at(-1)].flatMap((library) =>
    library ? [`${libraryLabel(library)}: ${describeTally(library)}`] : [],
  );
  const scope = `${counted(cases.length, 'case')} over ${counted(libraries.length, 'library', 'libraries')}`;
  const summary = `${steps.length ? `Changed at ${counted(steps.length, 'place')}` : 'No change'} in ${scope}.`;
  const unrun = libraries.flatMap((library) => {
    const errors = library.results.filter(({ verdict }) => verdict === 'error');
    const where = `${counted(errors.length, 'case')} on ${libraryLabel(library)}`;
    return errors[0] ? [`A change may be missing, since ${where} could not be run: ${errors[0].reason}`] : [];
  });
  const lines = [`First target: ${ends[0]}`, ...steps.flat(), '', `Last target: ${ends[1]}`, summary, ...unrun];
  return `${lines.map(printable).join('\n')}\n`;
}
