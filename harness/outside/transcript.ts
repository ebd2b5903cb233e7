// Turns what a program reports in one case into the events of a trace.

import type { Case } from '../../model/case/case.ts';
import { checksum } from '../../model/case/checksum.ts';
import { wireOf } from '../../model/case/wire.ts';
import { HEAD_BYTES } from '../../model/program/program.ts';
import type { Declaration } from '../../model/trace/program-events.ts';
import type { TraceEvent } from '../../model/trace/trace.ts';
import { createRecorder } from '../recorder.ts';
import { BadLine, type Report, readReport } from './lines.ts';
import type { Listener } from './process.ts';

/** What a wrong program may report beyond the script, and still be judged by its messages. */
const SLACK = { bytes: 1 << 20, messages: 1000 };
/** The most that a program needs for the line of one chunk, apart from its bytes. */
const LINE_BYTES = 400;
const MOST_LINES = 100_000;

class Flood extends Error {}

export interface Transcript extends Listener {
  events: TraceEvent[];
  note(event: TraceEvent): void;
  /** How many messages it has reported, and how many messages and chunks with any bytes. */
  messages: number;
  reports: number;
  /** Its last word was that curl_ws_recv had returned AGAIN. */
  saidAgain: boolean;
  end?: Extract<Report, { is: 'end' }>;
  /** How it has written without end, if it has. */
  flood(): string | undefined;
}

export function transcribe({ script }: Case, declaration: Declaration): Transcript {
  const { length } = wireOf(script);
  const lines = Math.min(length, MOST_LINES) + SLACK.messages;
  const budget = 4 * length + 3 * LINE_BYTES * lines + SLACK.bytes;
  let flood: string | undefined;
  const onFlood = (detail: string): never => {
    throw new Flood(detail);
  };
  const recorder = createRecorder({ onProgress: () => {}, onFlood });

  function take(report: Report): void {
    if (report.is === 'other') return;
    if (transcript.end) throw new BadLine('comes after the "end" of its case');
    transcript.saidAgain = report.is === 'again';
    if ('bytes' in report && report.bytes.length > 0) transcript.reports++;
    if (report.is === 'end') {
      const { code, error } = report;
      transcript.end = report;
      recorder.note(declaration.chunks ? { is: 'end', code } : { is: 'finish', error: error?.slice(0, 200) ?? null });
    } else if (report.is === 'chunk') {
      const { bytes, record, peek, failed } = report;
      const digest = { size: bytes.length, crc: checksum([bytes]), head: bytes.toString('hex', 0, 8) };
      recorder.chunk({ ...digest, record, peek: peek || undefined, answer: failed ? 'fail' : undefined });
    } else if (report.is !== 'again') {
      const { bytes } = report;
      if (recorder.events.length > 3 * lines)
        onFlood(`it reported messages without end for a script of ${length} bytes`);
      if (report.is === 'close') recorder.note({ is: 'closed', code: report.code, hex: bytes.toString('hex', 0, 125) });
      else {
        const head = bytes.toString('hex', 0, HEAD_BYTES);
        recorder.note({ is: 'message', type: report.type, size: bytes.length, crc: checksum([bytes]), head });
        transcript.messages++;
      }
    }
  }

  const transcript: Transcript = {
    events: recorder.events,
    note: recorder.note,
    messages: 0,
    reports: 0,
    saidAgain: false,
    budget,
    flood: () => flood ?? (transcript.budget < 0 ? `it wrote without end for a script of ${length} bytes` : undefined),
    onLine(line, redact) {
      try {
        if (flood) return;
        const report = readReport(line, declaration);
        take(report.is === 'end' ? { ...report, error: report.error && redact(report.error) } : report);
      } catch (error) {
        if (!(error instanceof Flood)) throw error;
        [flood, transcript.budget] = [error.message, -1];
      }
    },
  };
  return transcript;
}
