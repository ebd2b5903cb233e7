// One start of a client program: its lines, its stderr and its end, in bounded memory.

import { setTimeout } from 'node:timers/promises';
import { UserError } from '../../model/errors.ts';
import type { ProgramTarget } from '../../model/program/program.ts';
import type { WorkerProcess } from '../../model/results/target.ts';
import { type Demise, demiseBy } from '../case-run.ts';
import { type ReportFinder, reportFinder } from '../sanitizer-report.ts';
import { takeIn } from '../stepper/waiting.ts';
import { type ValgrindReports, valgrindReports } from '../valgrind-report.ts';
import { isInDebugger } from '../watchdog.ts';
import { BadLine, type Greeting, readGreeting } from './lines.ts';
import { waitUntil } from './patience.ts';
import { type Threads, watchThreads } from './threads.ts';
import type { SleepHistory } from './view.ts';

/** An interpreter or an emulator may be read from a cold disk. */
const GREETING = { patienceMs: 15_000, longest: 1 << 16 };
const REPORT_PATIENCE_MS = 20_000;
const STDERR_KEPT = 1000;

/** Whoever the program's output is for at the moment. */
export interface Listener {
  /** May throw a BadLine. */
  onLine(line: string, redact: ProgramTarget['redact']): void;
  /** The bytes that the program may write, after which its output is dropped. */
  budget: number;
}

export interface Program {
  greeting: Greeting;
  threads: Threads;
  sleepHistory: SleepHistory;
  /** Sends a line, and hands what the program writes from now on to this listener. */
  order(line: string, listener: Listener): void;
  /** How many bytes it has written. */
  written(): number;
  /** The end of its stderr since the last order. */
  stderr(): string;
  sanitizer: ReportFinder;
  valgrind: ValgrindReports;
  /** Gives a sanitizer that has begun a report the time to finish it. */
  awaitReport(): Promise<void>;
  /** How it ended, once it has. */
  ending(): { how: string; isOrderly: boolean } | undefined;
  /** Set once it has broken the protocol. */
  offence(): UserError | undefined;
  /** An error that ends the run, with the end of its stderr. */
  complaint(problem: string): UserError;
  /** Ends its input, waits so long for its exit, and ends whatever is left of it. Gives what was wrong with its exit. */
  finish(patienceMs: number): Promise<Demise | undefined>;
  kill(): Promise<void>;
  /** For a bridge, whose further lines are another's to read. */
  release(): WorkerProcess;
}

const REMEDY =
  'A client program writes one JSON object a line, flushes it, and prints anything else to stderr. See docs/bindings.md.';

const LINGERS = 'the program did not exit when its stdin ended';

const quoted = (line: string): string => (line.length > 200 ? `${line.slice(0, 200)}…` : line);

/** Starts the program, and waits for its first line. */
export async function startProgram(target: ProgramTarget, signal?: AbortSignal, listenerFd?: number): Promise<Program> {
  const child = await target.start(undefined, listenerFd);
  let greeting: Greeting | undefined;
  let listener: Listener = { budget: GREETING.longest, onLine: (line) => (greeting ??= readGreeting(line)) };
  let pieces: Buffer[] = [];
  let [written, stderr, sinceOrder] = [0, '', 0];
  let ending: ReturnType<Program['ending']>;
  let offence: string | undefined;

  function onLine(line: string): void {
    try {
      if (line.trim()) listener.onLine(line, target.redact);
    } catch (error) {
      if (!(error instanceof BadLine)) throw error;
      offence = `it wrote a line that ${error.message}: ${quoted(target.redact(line))}`;
    }
  }
  function onOutput(data: Buffer): void {
    if (offence || listener.budget < 0) return;
    written += data.length;
    listener.budget -= data.length;
    let from = 0;
    for (let end = data.indexOf(10); end >= 0 && !offence; end = data.indexOf(10, from)) {
      onLine(
        pieces.length
          ? Buffer.concat([...pieces, data.subarray(from, end)]).toString()
          : data.toString('utf8', from, end),
      );
      [pieces, from] = [[], end + 1];
    }
    if (from < data.length) pieces.push(data.subarray(from));
  }
  child.stdout.on('data', onOutput);
  child.stderr.on('data', (data: Buffer) => {
    const text = data.subarray(-STDERR_KEPT).toString();
    [stderr, sinceOrder] = [(stderr + text).slice(-STDERR_KEPT), sinceOrder + text.length];
  });
  const sanitizer = reportFinder();
  const valgrind = valgrindReports();
  child.stderr.on('data', sanitizer.add).on('data', valgrind.add);
  const gone = child.exited.then(async ({ code, signal: cause }) => {
    // What it leaves behind would keep its pipes open.
    child.kill();
    await takeIn(() => written + sinceOrder);
    const how = cause ? `the program died of ${cause}` : `the program exited with status ${code}`;
    ending = { how, isOrderly: code === 0 };
    for (const pipe of [child.stdin, child.stdout, child.stderr]) pipe.destroy();
  });

  async function kill(): Promise<void> {
    child.kill();
    await gone;
  }
  async function awaitReport(): Promise<void> {
    if (sanitizer.hasBegun()) await Promise.race([gone, setTimeout(REPORT_PATIENCE_MS, undefined, { ref: false })]);
  }
  function complaint(problem: string): UserError {
    const lastWords = stderr.trim() ? `\nThe end of its stderr:\n${stderr.trimEnd().replace(/^/gm, '  ')}` : '';
    return new UserError(`Cannot test ${target.name}: ${problem}${lastWords}`, REMEDY);
  }

  const isOver = (): boolean => Boolean(offence || ending || signal?.aborted) || listener.budget < 0;
  const processes = (): number[] => target.processesOf(child.pid ?? Number.NaN);
  let isInTime = false;
  do isInTime = await waitUntil({ progress: () => 0, isOver }, GREETING.patienceMs, () => greeting !== undefined);
  while (!isInTime && processes().some(isInDebugger));
  if (!greeting || offence) {
    const unfinished = pieces.length
      ? `. It had written, with no newline: ${quoted(target.redact(Buffer.concat(pieces).toString()))}`
      : '';
    const silence = ending
      ? `${ending.how} before its first line`
      : 'it wrote no first line, such as {"libcurl": "8.21.0"}';
    await kill();
    throw complaint(offence ?? silence + unfinished);
  }

  // An interpreter's start draws false reports, which valgrind then does not repeat. The exit status decides on them.
  valgrind.takeBadAccess();
  const threads = watchThreads(processes);
  async function finish(patienceMs: number): Promise<Demise | undefined> {
    child.stdin.end();
    const watched = { threads, progress: () => 0, isOver: () => Boolean(signal?.aborted) };
    await waitUntil(watched, patienceMs, () => ending !== undefined);
    await awaitReport();
    const own = ending;
    await kill();
    const report = sanitizer.report() ?? valgrind.takeBadAccess();
    if (report) return demiseBy(report);
    if (own?.isOrderly) return undefined;
    if (!own) return { death: { kind: 'hang', detail: LINGERS }, stderr: stderr.trim() || undefined };
    // The end of valgrind's output only counts its reports.
    const cause = valgrind.first();
    const detail = cause ? `${own.how}, after ${cause.summary}` : own.how;
    return { death: { kind: 'crash', detail }, stderr: cause?.text ?? (stderr.trim() || undefined) };
  }

  return {
    greeting,
    threads,
    sleepHistory: { missedSleeps: 0 },
    order(line, next) {
      [listener, sinceOrder] = [next, 0];
      child.stdin.write(line);
    },
    written: () => written,
    stderr: () => (sinceOrder > 0 ? stderr.slice(-sinceOrder).trim() : ''),
    sanitizer,
    valgrind,
    awaitReport,
    ending: () => ending,
    offence: () => (offence ? complaint(offence) : undefined),
    complaint,
    finish,
    release() {
      child.stdout.off('data', onOutput);
      return child;
    },
    kill,
  };
}
