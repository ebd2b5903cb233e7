import type { Case } from '../../model/case/case.ts';
import { affects, type Defect } from '../../model/results/defect.ts';
import { compareReleases, type Release } from '../../model/results/release.ts';
import type { Library, Result, Results, Violation } from '../../model/results/results.ts';
import type { Rule } from '../../model/results/rule.ts';
import { describeClient, describeScript } from '../../model/text/describe.ts';
import { printable } from '../../model/text/printable.ts';
import { describeViolation } from '../../model/text/wording.ts';
import type { TraceEvent } from '../../model/trace/trace.ts';

export const DISCLOSURE = 'https://curl.se/dev/vuln-disclosure.html';
const MOST_RULES = 3;
/** A longer program is for an attachment. */
const MOST_LINES = 250;
const LAST_LINES_OF_OUTPUT = 30;

/** What running the case on releases has shown. The last good one is the release before the first bad one. */
export interface History {
  lastGood?: string;
  firstBad?: string;
}

/** A program that was seen to fail on the library, or why there is none. */
export type Program = { source: string; buildWith: string; output: string } | { whyNone: string };

export interface Finding {
  testCase: Case;
  library: Library;
  result: Result;
  /** Those that the report is about. */
  violations: Violation[];
  history: History;
  program: Program;
}

/** Users' and libraries' text goes only into these, behind a fence that it cannot close. */
function fenced(lines: string[], language = 'text'): string {
  const longest = lines.flatMap((line) => line.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return [fence + language, ...lines.map(printable), fence].join('\n');
}

/** A rule of the RFC has no `since`. A page that needs a `reading` does not make the promise in so many words. */
function citation({ text, source, reading }: Rule, version: string): string {
  const link = `[${source.name}](${source.url})`;
  if (!source.since) return `- ${text} ${reading ? `This comes from ${link}. ${reading}` : `${link} requires this.`}`;
  const since = `since ${source.since}${compareReleases(version, source.since) < 0 ? ', which is later than this release' : ''}`;
  return `- ${text} ${reading ? `This is our reading of ${link}, ${since}. ${reading}` : `libcurl promises this in ${link}, ${since}.`}`;
}

function knowledge(defect: Defect, version: string, releases: Release[]): string {
  const range = defect.ranges.find((each) => affects({ ranges: [each] }, version)) ?? defect.ranges.at(-1);
  const lastGood = releases.findLast((each) => compareReleases(each.version, range?.from ?? '') < 0)?.version;
  const start = lastGood
    ? `Last good release: ${lastGood}. First bad release: ${range?.from}.`
    : `Last good release: none. First bad release: ${range?.from}, the first with WebSocket support.`;
  const state = range?.fixedIn ? `Fixed in ${range.fixedIn}.` : 'Not fixed.';
  const upstream = [...defect.cves, ...defect.links].join(', ') || 'no report was found';
  return `Known to curl-ws-conformance as \`${defect.id}\`. ${start} ${state} Upstream: ${upstream}.`;
}

function novelty({ lastGood, firstBad }: History): string {
  const good = lastGood ?? (firstBad ? 'none of those tried' : 'unknown');
  const bad = firstBad ?? (lastGood ? 'none, so it came with this build' : 'unknown');
  return `Not known: no defect in curl-ws-conformance's list predicts this for this release. Last good release: ${good}. First bad release: ${bad}.`;
}

/** An application that trusts a `len` beyond its chunk reads out of bounds. */
const isMemoryError = (event: TraceEvent): boolean =>
  event.is === 'chunk' && (event.overrun === true || Number(event.record?.len ?? 0) > event.size);

/** What a server can use against an application may be a vulnerability. */
function isSensitive({ trace, violations = [] }: Result): boolean {
  const exhaustsMemory = violations.some(({ field }) => field === 'memory');
  return Boolean(trace?.death || exhaustsMemory || trace?.transfers.some(({ events }) => events.some(isMemoryError)));
}

function programText(program: Program): string[] {
  if ('whyNone' in program) return ['No C file is included:', fenced([program.whyNone])];
  const lines = program.source.trimEnd().split('\n');
  const output = ['Its output ends with:', fenced(program.output.trimEnd().split('\n').slice(-LAST_LINES_OF_OUTPUT))];
  if (lines.length > MOST_LINES) {
    return [
      `The C file has ${lines.length} lines, so attach what \`curl-ws-conformance repro\` prints. Build it with:`,
      fenced([program.buildWith], 'sh'),
      ...output,
    ];
  }
  return [
    '<details><summary>repro.c, which exits 1 on this library</summary>',
    fenced(lines, 'c'),
    '</details>',
    fenced([program.buildWith], 'sh'),
    ...output,
  ];
}

/** Markdown under the headings of curl's issue template. */
export function renderBugReport(
  { rules, defects, releases }: Pick<Results, 'rules' | 'defects' | 'releases'>,
  { testCase, library, result, violations, history, program }: Finding,
): string {
  const firstOfRule = violations.filter(({ rule }, i) => violations.findIndex((each) => each.rule === rule) === i);
  const ruleOf = ({ rule }: Violation): Rule | undefined => rules.find(({ id }) => id === rule);
  // A promise that a document makes in so many words comes before one that rests on a reading.
  const needsReading = (violation: Violation): number => Number(ruleOf(violation)?.reading !== undefined);
  const shown = firstOfRule.toSorted((a, b) => needsReading(a) - needsReading(b)).slice(0, MOST_RULES);
  const broken = shown.flatMap((violation) => ruleOf(violation) ?? []);
  const observed = shown.map((violation) => {
    const place = violation.frame === undefined || violation.frame < 0 ? '' : `frame ${violation.frame + 1} `;
    return place + describeViolation(violation);
  });
  const known = defects.filter(({ id }) => violations.some(({ defect }) => defect === id));
  const warning = `**Do not file this in public.** A crash, a hang, a memory error or a length that leads an application out of bounds may be a vulnerability. Report it privately: ${DISCLOSURE}`;
  const paragraphs = [
    ...(isSensitive(result) ? [warning] : []),
    ...broken.slice(0, 1).map(({ text }) => `libcurl breaks this rule: **${text}**`),
    '### I did this',
    fenced([`Server: ${describeScript(testCase.script)}`, `Client: ${describeClient(testCase.client)}`]),
    ...programText(program),
    '### I expected the following',
    fenced([...new Set(observed)]),
    broken.map((rule) => citation(rule, library.version)).join('\n'),
    ...(violations.some(({ defect }) => !defect) ? [novelty(history)] : []),
    ...known.map((defect) => knowledge(defect, library.version, releases)),
    '### curl/libcurl version',
    fenced([library.versionString]),
    '### operating system',
    fenced([library.system]),
  ];
  return `${paragraphs.join('\n\n')}\n`;
}
