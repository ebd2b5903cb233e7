// A diff in words, for the terminal and for Markdown.

import type { Change, Comparison, Diff } from '../compare/diff.ts';
import { outcomeOf } from '../compare/gates.ts';
import { kindsOf } from '../compare/kinds.ts';
import { blameFinder, type Outcome } from '../model/results/outcome.ts';
import { caseOf, type Results } from '../model/results/results.ts';
import { counted, printable } from '../model/text/printable.ts';
import { PARTIAL, someOf } from '../model/text/wording.ts';
import { againCommand } from './again.ts';
import { smallestFirst } from './causes/smallest.ts';
import { type Paint, paragraphs, type Tone } from './terminal/summary.ts';

interface Section {
  title: string;
  remarks: string[];
  groups: { heading: string; tone: Tone; lines: string[] }[];
}

const MOST_KINDS = 12;
const MOST_IDS = 3;

/** Cases that changed alike are told once, with a few of their ids. */
function changeLines(changes: Change[], again?: (change: Change) => string): string[] {
  const kinds = kindsOf(changes);
  const lines = kinds.slice(0, MOST_KINDS).flatMap((alike) => {
    const [{ id, before, after, what }, ...others] = alike;
    const ids = others.map((other) => other.id);
    return [
      `${id}: ${before === after ? `still ${after}` : `${before} -> ${after}`}`,
      ...what.map((sentence) => `  ${sentence}`),
      ...(again ? [`  again: ${again(alike[0])}`] : []),
      ...(ids.length ? [`  likewise: ${someOf(ids, MOST_IDS)}`] : []),
    ];
  });
  const rest = kinds.slice(MOST_KINDS).flat().length;
  return rest ? [...lines, `and ${counted(rest, 'more case')}, which the HTML report lists`] : lines;
}

function section(comparison: Comparison, results: Results, outcome: Outcome): Section {
  const { before, after, sameBinary, lost, worse, better, changed, unchanged, byChance, onlyBefore, onlyAfter } =
    comparison;
  const library = results.libraries[after.index];
  const blameOf = blameFinder(outcome);
  const again =
    library &&
    (({ id, after: verdict }: Change): string => {
      const defects = library.results.find((result) => result.id === id)?.defects;
      return againCommand(library, { id, verdict, defects }, blameOf(after.index, id));
    });
  const listed = (what: string, ids: string[]): string | false =>
    ids.length > 0 && `${what} (${counted(ids.length, 'case')}): ${someOf(ids, 10)}`;
  const remarks = [
    `${worse.length} worse, ${better.length} better, ${changed.length} changed, ${unchanged} the same.`,
    byChance > 0 &&
      `In ${byChance} of the cases that count as the same, libcurl's reads ended at other bytes by chance, and triggered other faults that both libraries have.`,
    sameBinary && 'Both sides are the same binary.',
    lost.length > 0 && `Worse: the new build has lost its support for ${lost.join(' and ')}.`,
    listed('Only in the old results', onlyBefore),
    listed('Only in the new results', onlyAfter),
  ];
  const groups: Section['groups'] = [
    {
      heading: `Worse: ${counted(worse.length, 'case')}`,
      tone: 'red',
      lines: changeLines(
        smallestFirst(worse, ({ id }) => caseOf(results, id)),
        again,
      ),
    },
    { heading: `Better: ${counted(better.length, 'case')}`, tone: 'green', lines: changeLines(better) },
    { heading: `Changed: ${counted(changed.length, 'case')}`, tone: 'yellow', lines: changeLines(changed) },
  ];
  return {
    title: `From ${before.label} to ${after.label}`,
    remarks: remarks.filter((remark) => remark !== false),
    groups: groups.filter(({ lines }) => lines.length > 0),
  };
}

function uncomparedGroup(
  { index, label, ids }: Diff['uncomparedFailures'][number],
  results: Results,
): Section['groups'][number] {
  const library = results.libraries[index];
  const [id = ''] = smallestFirst(ids, (each) => caseOf(results, each));
  return {
    heading: `Failing on ${label}, with nothing to compare against: ${counted(ids.length, 'case')}`,
    tone: 'red',
    lines: [someOf(ids, 10), ...(library ? [`again: ${againCommand(library, { id, verdict: 'fail' })}`] : [])],
  };
}

export function diffSections(diff: Diff, after: Results): Section[] {
  const outcome = outcomeOf(after, diff);
  const remarks = [
    ...(after.partial ? [`${PARTIAL}.`] : []),
    ...diff.onlyBefore.map(({ label }) => `Only in the old results: ${label}`),
    ...diff.onlyAfter.map(({ label }) => `Only in the new results: ${label}`),
  ];
  const groups = diff.uncomparedFailures.map((failures) => uncomparedGroup(failures, after));
  return [
    ...diff.comparisons.map((comparison) => section(comparison, after, outcome)),
    ...(remarks.length + groups.length > 0 ? [{ title: 'Not compared', remarks, groups }] : []),
  ];
}

export function renderDiffTerminal(diff: Diff, after: Results, paint: Paint): string {
  const indented = (line: string): string => `  ${printable(line)}`;
  return paragraphs(
    diffSections(diff, after).flatMap(({ title, remarks, groups }) => [
      [paint('bold', printable(title)), ...remarks.map(indented)],
      ...groups.map(({ heading, tone, lines }) => [paint(tone, heading), ...lines.map(indented)]),
    ]),
  );
}
