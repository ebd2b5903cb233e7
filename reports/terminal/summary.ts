import { styleText } from 'node:util';
import type { Diff } from '../../compare/diff.ts';
import { type Results, VERDICTS } from '../../model/results/results.ts';
import { counted, printable } from '../../model/text/printable.ts';
import { libraryLabels, tally } from '../../model/text/wording.ts';
import { failureLines } from '../failure.ts';
import { cveRows, defectSightings, errorDigest, failureDigest, libraryRemarks, strayDefects } from '../overview.ts';
import { allProgramFindings } from '../program-findings.ts';
import { describeUnchecked, uncheckedByMatter } from '../unchecked.ts';
import { captureAnswer } from './capture-answer.ts';

export type Tone = 'red' | 'green' | 'yellow' | 'bold' | 'dim';
/** Colours text that is already printable. */
export type Paint = (tone: Tone, text: string) => string;

export const noColour: Paint = (_, text) => text;
export const inColour: Paint = (tone, text) => styleText(tone, text, { validateStream: false });

/** Blocks of lines, with an empty line between those that have any. */
export function paragraphs(blocks: string[][]): string {
  return blocks.flatMap((lines) => (lines.length ? [`${lines.join('\n')}\n`] : [])).join('\n');
}

function problems(results: Results, paint: Paint, diff?: Diff): string[][] {
  const painted = (lines: string[]): string[] => lines.map((line, row) => (row ? line : paint('red', line)));
  const { blocks, heading, rest } = failureDigest(results, diff);
  return [
    heading ? [paint('bold', heading)] : [],
    ...blocks.map(painted),
    rest.length ? [paint('bold', 'Further groups'), ...rest.map((line) => `  ${printable(line)}`)] : [],
    ...errorDigest(results).map(({ example: { library, result }, count }) => [
      ...painted(failureLines(results, library, result)),
      ...(count > 1 ? [`  and ${counted(count - 1, 'more case')} for the same cause`] : []),
    ]),
  ];
}

function defectList(results: Results, paint: Paint): string[] {
  const lines = defectSightings(results).flatMap(({ id, title, libraries, cases }) => {
    const name = `  ${paint('yellow', printable(id))}: ${printable(title)}`;
    if (results.libraries.length === 1) return [`${name} ${paint('dim', `(${counted(cases, 'case')})`)}`];
    return [name, paint('dim', `    ${counted(cases, 'case')}, on ${printable(libraries)}`)];
  });
  return lines.length ? [paint('bold', 'Known defects'), ...lines] : [];
}

function cveList(results: Results, paint: Paint): string[] {
  const rows = cveRows(results);
  const width = rows.reduce((most, { cve }) => Math.max(most, cve.length), 0);
  const lines = rows.map(({ cve, defect, state, text, libraries }) => {
    const tone = state === 'present' ? 'red' : state === 'absent' ? 'green' : 'yellow';
    const named = defect ? paint('dim', `  [${printable(defect)}]`) : '';
    return `  ${printable(cve.padEnd(width))}  ${printable(libraries)}: ${paint(tone, printable(text))}${named}`;
  });
  return lines.length ? [paint('bold', 'WebSocket CVEs'), ...lines] : [];
}

function uncheckedList({ libraries, openMatters }: Results, paint: Paint): string[] {
  if (!openMatters || libraries.length === 0) return [];
  const all = libraries.flatMap(({ results }) => results);
  const matters = uncheckedByMatter(all).map(({ id, places }) => `${id} ${places}`);
  return [
    paint('bold', 'Not checked'),
    `  ${describeUnchecked(all)}`,
    ...(matters.length ? [paint('dim', `  ${printable(matters.join(', '))}; "list open" explains each`)] : []),
  ];
}

function libraryTable({ libraries }: Results, paint: Paint): string[] {
  const labels = libraryLabels(libraries).map(printable);
  const width = labels.reduce((most, label) => Math.max(most, label.length), 'Library'.length);
  const cell = (verdict: string, text: string | number): string =>
    String(text).padStart(Math.max(verdict.length, 5) + 2);
  const rows = libraries.map(({ results, tls }, index) => {
    const counts = tally(results);
    const cells = VERDICTS.map((verdict) => {
      const text = cell(verdict, counts[verdict]);
      if (counts[verdict] === 0) return paint('dim', text);
      return verdict === 'fail' || verdict === 'error' ? paint('red', text) : text;
    });
    return `${labels[index]?.padEnd(width)}${cells.join('')}  ${printable(tls ?? 'none')}`;
  });
  const heads = VERDICTS.map((verdict) => cell(verdict, verdict)).join('');
  return rows.length ? [paint('bold', `${'Library'.padEnd(width)}${heads}  TLS`), ...rows] : [];
}

/** The failures, then a summary by defect and by library. Its length does not grow with the number of failures. */
export function renderTerminal(results: Results, paint: Paint, diff?: Diff): string {
  return paragraphs([
    allProgramFindings(results).map((line) => paint('bold', printable(line))),
    ...problems(results, paint, diff),
    strayDefects(results).map((line) => paint('red', printable(line))),
    defectList(results, paint),
    uncheckedList(results, paint),
    cveList(results, paint),
    libraryTable(results, paint),
    libraryRemarks(results).map(printable),
    captureAnswer(results).map(printable),
  ]);
}
