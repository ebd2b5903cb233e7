import type { Diff } from '../../compare/diff.ts';
import { outcomeOf } from '../../compare/gates.ts';
import { inOrder, type Outcome } from '../../model/results/outcome.ts';
import { type Results, VERDICTS } from '../../model/results/results.ts';
import { printable } from '../../model/text/printable.ts';
import { describeScope, describeStatus, GENERATOR, libraryLabels, PARTIAL, tally } from '../../model/text/wording.ts';
import { diffSections } from '../diff-sections.ts';
import { failureLines } from '../failure.ts';
import { cveRows, defectSightings, errorDigest, failureDigest, libraryRemarks, strayDefects } from '../overview.ts';
import { allProgramFindings } from '../program-findings.ts';
import { paragraphs } from '../terminal/summary.ts';
import { describeUnchecked, uncheckedByMatter } from '../unchecked.ts';

/** Text that starts no markup, link, mention or table cell. It must not open a line. */
function text(raw: string): string {
  // GitHub links mentions, issue numbers and URLs even when escaped, but not across a comment.
  return printable(raw)
    .replace(/[\\`*_[\]<>|~&$]/g, '\\$&')
    .replace(/@|#(?=\d)|:(?=\/\/)|www(?=\.)/gi, '$&<!-- -->');
}

/** The fence is longer than any run of backticks inside it. */
function codeBlock(lines: string[]): string[] {
  const longest = lines.flatMap((line) => line.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return lines.length ? [`${fence}text`, ...lines.map(printable), fence] : [];
}

function table(heads: string[], rows: (string | number)[][]): string[] {
  const line = (cells: (string | number)[]): string => `| ${cells.map((cell) => text(String(cell))).join(' | ')} |`;
  const rule = `|${rows[0]?.map((cell) => (typeof cell === 'number' ? ' ---: ' : ' --- ')).join('|')}|`;
  return rows.length ? [line(heads), rule, ...rows.map(line)] : [];
}

/** A zero-width space keeps text such as `# x` or `1. x` from opening a block inside the item. */
const bullets = (items: string[]): string[] =>
  items.map((item) => `- ${/^(?:[\s#+=-]|\d+[.)]\s)/.test(item) ? '&#8203;' : ''}${text(item)}`);

function diffBlocks(diff: Diff, after: Results): string[][] {
  return diffSections(diff, after).flatMap(({ title, remarks, groups }) => [
    [`### ${text(title)}`],
    bullets(remarks),
    ...groups.flatMap(({ heading, lines }) => [[`**${text(heading)}**`], codeBlock(lines)]),
  ]);
}

function uncheckedBlocks({ libraries, openMatters }: Results): string[][] {
  if (!openMatters) return [];
  const all = libraries.flatMap(({ results }) => results);
  const rows = uncheckedByMatter(all, openMatters).map(({ id, text, places }) => [id, text, places]);
  return [['### Not checked'], [`${describeUnchecked(all)}.`], table(['Open matter', 'Why', 'Places'], rows)];
}

function outcomeBlocks(outcome: Outcome, more: string[] = []): string[][] {
  const reasons = inOrder(outcome).map((reason) => reason.text);
  return [[`**${describeStatus(outcome)}**`], bullets([...reasons.filter((line) => line !== `${PARTIAL}.`), ...more])];
}

export function renderDiffMarkdown(diff: Diff, after: Results): string {
  return paragraphs([
    ['## curl-ws-conformance: what changed'],
    ...outcomeBlocks(outcomeOf(after, diff)),
    ...diffBlocks(diff, after),
  ]);
}

/** summary.md, for a pull request or GITHUB_STEP_SUMMARY. `conclusion` stands below the outcome's reasons. */
export function renderMarkdown(results: Results, conclusion: string[], diff?: Diff): string {
  const { blocks, heading, rest } = failureDigest(results, diff);
  const errors = errorDigest(results).map(({ example: { library, result } }) => failureLines(results, library, result));
  const labels = libraryLabels(results.libraries);
  const sightings = defectSightings(results);
  const cves = cveRows(results).map(({ cve, libraries, text, defect = '' }) => [cve, libraries, text, defect]);
  return paragraphs([
    [`<!-- ${GENERATOR} -->`, `## curl-ws-conformance: ${describeScope(results)}`],
    results.partial ? [`> **${PARTIAL}.**`] : [],
    ...outcomeBlocks(outcomeOf(results, diff), conclusion),
    table(
      ['Library', 'TLS', ...VERDICTS],
      results.libraries.map(({ tls, results }, i) => [
        labels[i] ?? '',
        tls ?? 'none',
        ...Object.values(tally(results)),
      ]),
    ),
    bullets([...allProgramFindings(results), ...strayDefects(results), ...libraryRemarks(results)]),
    cves.length ? ['### WebSocket CVEs'] : [],
    table(['CVE', 'Library', 'State', 'Defect'], cves),
    ...(diff ? diffBlocks(diff, results) : []),
    blocks.length + errors.length > 0 ? ['### Failures and errors'] : [],
    heading ? [heading] : [],
    ...blocks.map(codeBlock),
    bullets(rest),
    ...errors.map(codeBlock),
    sightings.length ? ['### Known defects'] : [],
    table(
      ['Defect', 'What goes wrong', 'Shown by', 'Cases'],
      sightings.map(({ id, title, libraries, cases }) => [id, title, libraries, cases]),
    ),
    ...uncheckedBlocks(results),
  ]);
}
