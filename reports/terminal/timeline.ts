import type { Case } from '../../model/case/case.ts';
import { caseOfTransfer } from '../../model/case/case.ts';
import { fromHex } from '../../model/case/payload.ts';
import { frameIndexAt, type Wire, wireOf } from '../../model/case/wire.ts';
import { judgedVersion } from '../../model/results/provenance.ts';
import type { Library, Result, Results, Violation } from '../../model/results/results.ts';
import {
  describeBytes,
  describeClient,
  describeFrame,
  describeRecord,
  describeScript,
} from '../../model/text/describe.ts';
import { describeEvent, describeResponse, type Line } from '../../model/text/describe-events.ts';
import { describeLeak } from '../../model/text/describe-memory.ts';
import { foldRuns } from '../../model/text/fold.ts';
import { counted, printable } from '../../model/text/printable.ts';
import {
  describeFix,
  describeOutOfRange,
  describeSource,
  describeStop,
  describeViolation,
  groupBy,
  libraryLabel,
  someOf,
} from '../../model/text/wording.ts';
import type { ChunkEvent, TraceEvent, Transfer } from '../../model/trace/trace.ts';
import { stderrRows } from '../failure.ts';
import { adviceOn, programFindings } from '../program-findings.ts';
import { uncheckedByMatter } from '../unchecked.ts';

const row = (name: string, text: string): string => `  ${name.padEnd(9)} ${text}`;

const rowsOf = ([who, what, below = []]: Line): string[] => [
  row(who, what),
  ...below.map((line) => row('', `  ${line}`)),
];

function describeWrite(wire: Wire, from: number, to: number): string {
  const touched = wire.frames.slice(frameIndexAt(wire, from), frameIndexAt(wire, to - 1) + 1);
  const parts = touched.map(({ frame, start, end }) => {
    const part = start < from ? (end > to ? 'more of ' : 'rest of ') : end > to ? 'start of ' : '';
    return part + describeFrame(frame);
  });
  return `writes ${counted(to - from, 'byte')} at ${from}: ${someOf(parts, 8)}`;
}

function describeChunk(
  { size, head, record, times, answer, peek, later, overrun, read }: ChunkEvent,
  frame = -1,
): string {
  const bytes = fromHex(head);
  const content = size ? ` ${describeBytes(bytes)}${bytes.length < size ? '…' : ''}` : '';
  const remarks = [
    frame >= 0 && `frame ${frame + 1}`,
    times && `${times} such chunks in a row`,
    answer && `answered with ${answer === 'pause' ? 'PAUSE' : 'a wrong count'}`,
    later !== undefined && `later in the call ${describeRecord(later)}`,
    overrun && 'written past buflen',
    read !== undefined && `libcurl had read up to byte ${read}`,
  ].filter(Boolean);
  const what = peek ? 'peek' : `chunk of ${counted(size, 'byte')}${content}`;
  return `${what}: ${describeRecord(record)}${remarks.length ? `  (${remarks.join('; ')})` : ''}`;
}

function linesOf(testCase: Case, { events }: Transfer, placement: number[]): string[][] {
  const { script, client } = testCase;
  let [written, chunks] = [0, 0];
  return events.map((event: TraceEvent) => {
    switch (event.is) {
      case 'write': {
        const from = written;
        written = event.to;
        return [row('server', describeWrite(wireOf(script), from, written))];
      }
      case 'shut':
        return [row('server', { close: 'closes', fin: 'sends a bare FIN', reset: 'resets' }[script.end ?? 'close'])];
      case 'chunk':
        return [row('libcurl', describeChunk(event, placement[chunks++]))];
      case 'debug':
        return [row('trace', event.text)];
      default:
        return rowsOf(describeEvent(event, client));
    }
  });
}

/** Each event with its marks below it, and long runs folded. */
function eventRows(
  testCase: Case,
  transfer: Transfer,
  placement: number[],
  marksAt: (event: number) => string[],
): string[] {
  const told = linesOf(testCase, transfer, placement).map((rows, at) => {
    const [event, marks] = [transfer.events[at], marksAt(at)];
    const response = event?.is === 'request' ? rowsOf(describeResponse(testCase, event)) : [];
    return { event, text: rows.join(), isMarked: marks.length > 0, rows: [...rows, ...marks, ...response] };
  });
  return foldRuns(told, (each) => each).flatMap((each) =>
    'folded' in each ? row('', `… ${counted(each.folded, 'more such line')}`) : each.rows,
  );
}

/** A line for each thing that is wrong, with all the rules that it breaks. */
function markRows(marks: (Violation & { label: string })[]): string[] {
  const textOf = (mark: (typeof marks)[number]): string => {
    const { label, frame, event } = mark;
    const place = event === undefined && frame !== undefined && frame >= 0 ? `frame ${frame + 1} ` : '';
    return `^ ${label} ${place}${describeViolation(mark)}`;
  };
  return [...groupBy(marks, (mark) => `${textOf(mark)} ${mark.defect}`).values()].map((alike) => {
    const [{ defect }] = alike;
    const rules = [...new Set(alike.map(({ rule }) => rule))].join(', ');
    return row('', `${textOf(alike[0])}  [${rules}${defect ? `; ${defect}` : ''}]`);
  });
}

/** One case on one library: what happened in order, each violation under the event that shows it. */
export function renderTimeline(
  results: Pick<Results, 'rules' | 'defects' | 'openMatters'>,
  testCase: Case,
  library: Library,
  result: Result,
): string {
  const { trace, violations = [], advisories = [], placement = [] } = result;
  const marks = [
    ...violations.map((violation) => ({ ...violation, label: 'WRONG' })),
    ...advisories.map((advisory) => ({ ...advisory, label: 'advisory' })),
  ];
  const marksAt = (transfer: number, event?: number): string[] =>
    markRows(marks.filter((mark) => (mark.transfer ?? 0) === transfer && mark.event === event));
  const transfers = (trace?.transfers ?? []).flatMap((transfer, index, all) => [
    '',
    ...(all.length > 1 ? [`Transfer ${index + 1}`] : []),
    ...eventRows(caseOfTransfer(testCase, index), transfer, placement[index] ?? [], (event) => marksAt(index, event)),
    ...(index === all.length - 1 && trace?.leaked !== undefined ? [row('libcurl', describeLeak(trace.leaked))] : []),
    ...marksAt(index),
  ]);
  const death = trace?.death ? ['', row('libcurl', `${trace.death.kind}: ${trace.death.detail}`)] : [];
  const rules = results.rules.filter(({ id }) => marks.some(({ rule }) => rule === id));
  const defects = results.defects.filter(({ id }) => result.defects?.includes(id));
  const lines = [
    `${testCase.id}   ${libraryLabel(library)}`,
    ...(testCase.about ? [row('about', testCase.about)] : []),
    row('sent', describeScript(testCase.script)),
    row('client', describeClient(testCase.client)),
    ...library.notes.map((note) => row('note', note)),
    ...transfers,
    ...death,
    ...(transfers.length ? [] : marksAt(0)),
    '',
    row('verdict', result.reason ? `${result.verdict}: ${result.reason}` : result.verdict),
    ...(result.undelivered ? [row('untested', describeStop(result.undelivered))] : []),
    ...(result.unjudged ? [row('unjudged', counted(result.unjudged, 'chunk'))] : []),
    ...uncheckedByMatter([result], results.openMatters).map(({ id, text, places }) =>
      row('unchecked', `${counted(places, 'place')}, ${id}: ${text}`),
    ),
    ...describeOutOfRange(result, results.defects).map((each) => row('cause', each)),
    ...programFindings({ ...library, results: [result] }, results.defects).map((each) => row('cause', each)),
    ...stderrRows(trace?.stderr).map((each) => row(...each)),
    ...rules.map((rule) => row('rule', `${rule.id}: ${rule.text} (${describeSource(rule)})`)),
    ...defects.flatMap((defect) => [
      row('defect', `${defect.id}: ${defect.title}`),
      ...(defect.ranges.length > 0
        ? [row('', `${describeFix(defect)} ${adviceOn(defect, judgedVersion(library))}`)]
        : []),
    ]),
  ];
  return `${lines.map(printable).join('\n')}\n`;
}
