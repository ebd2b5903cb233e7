import type { Case } from '../../model/case/case.ts';
import type { Defect } from '../../model/results/defect.ts';
import { type Library, type Result, VERDICTS, type Verdict } from '../../model/results/results.ts';
import type { Rule } from '../../model/results/rule.ts';
import { counted, printable } from '../../model/text/printable.ts';
import { libraryLabel } from '../../model/text/wording.ts';
import { failureLines } from '../failure.ts';
import { programFindings } from '../program-findings.ts';
import { DISCLOSURE } from '../repro/bug-report.ts';
import { paragraphs } from './summary.ts';

/** A failure that no known defect predicts, in the smallest case that shows it. */
export interface Find {
  testCase: Case;
  result: Result;
}

export interface Exploration {
  seed: number;
  /** It has no results: only the finds are kept. */
  library: Library;
  /** No release that the suite knows is newer. */
  isNewest: boolean;
  rules: Rule[];
  defects: Defect[];
  /** For each defect that explained a violation, in how many cases it did. */
  excused: Record<string, number>;
  verdicts: Record<Verdict, number>;
  /** The search was stopped before its end. The finds may not be the smallest. */
  interrupted?: true;
  /** Why cases could not be run. */
  errors: string[];
  finds: Find[];
}

function mayBeVulnerability({ result: { trace } }: Find): boolean {
  const events = trace?.transfers.flatMap((transfer) => transfer.events) ?? [];
  return trace?.death !== undefined || events.some((event) => event.is === 'chunk' && event.overrun);
}

function summaryOf({ seed, library, verdicts, interrupted, errors, finds }: Exploration): string[] {
  const label = libraryLabel(library);
  if (library.protocols.length === 0) return [`Nothing ran: ${label} has no WebSocket support.`];
  const total = VERDICTS.reduce((sum, verdict) => sum + verdicts[verdict], 0);
  if (interrupted && total === verdicts.skip) return [`Interrupted before any case had run on ${label}.`];
  const counts = VERDICTS.flatMap((verdict) => (verdicts[verdict] > 0 ? `${verdicts[verdict]} ${verdict}` : []));
  const ran = `${counted(total, 'random case')} on ${label} with --seed ${seed}: ${counts.join(', ')}.`;
  const found = finds.length > 0 ? counted(finds.length, 'new failure') : undefined;
  if (interrupted) {
    const until = found ? `${found}, saved but perhaps not fully shrunk.` : 'None of them failed.';
    return [`Interrupted after ${ran}`, until];
  }
  if (found) return [ran, `${found}, shrunk and saved.`];
  return [ran, errors.length > 0 ? 'The search is incomplete, since some cases could not be run.' : 'Nothing new.'];
}

/** `rerunWith` is the options that run a saved find again. */
export function renderExploration(exploration: Exploration, rerunWith: string[]): string {
  const { library, isNewest, rules, defects, errors, finds, excused } = exploration;
  const excuses = Object.entries(excused)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([id, cases]) => `  ${id}: ${counted(cases, 'case')}`);
  const shown = { cases: finds.map(({ testCase }) => testCase), rules, defects };
  const warning = [
    'A crash, a hang or a memory error that a server can cause may be a vulnerability.',
    `${isNewest ? 'Do' : 'If the newest release has it too, do'} not publish the case or commit its file. Report it privately: ${DISCLOSURE}`,
  ];
  return paragraphs([
    library.notes.map(printable),
    programFindings({ ...library, results: finds.map(({ result }) => result) }, defects).map(printable),
    ...finds.map(({ result }) => failureLines(shown, { ...library, rerunWith }, result)),
    finds.some(mayBeVulnerability) ? warning : [],
    errors.map((reason) => printable(`ERROR ${reason}`)),
    excuses.length > 0 ? ['Excused as known defects', ...excuses].map(printable) : [],
    summaryOf(exploration).map(printable),
  ]);
}
