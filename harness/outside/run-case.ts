import { type Case, schemeOf } from '../../model/case/case.ts';
import { payloadSize } from '../../model/case/payload.ts';
import { wireOf } from '../../model/case/wire.ts';
import { isProgramCase } from '../../model/program/program.ts';
import { outgoingOf } from '../../model/program/program-cases.ts';
import type { Death, Trace } from '../../model/trace/trace.ts';
import type { Connection } from '../../servers/channel.ts';
import type { Playback } from '../../servers/playback.ts';
import type { Server } from '../../servers/server.ts';
import { type Finished, runOf } from '../case-run.ts';
import { takeIn } from '../stepper/waiting.ts';
import { type Conversation, converse } from './converse.ts';
import { orderFor } from './lines.ts';
import { type Watched, waitUntil } from './patience.ts';
import { transcribe } from './transcript.ts';

/** A program may need this much longer for each megabyte of a case, with no sign of life. */
const MS_PER_MIB = 300;
/** The least time that a program gets to connect, which takes longest just after its start. */
const CONNECT_MS = 1000;
/** How long the last bytes may take, of a program that says `end` and leaves its socket open. */
const LAST_BYTES_MS = 10;
/** What a program may send beyond its orders and its pongs. */
const SLACK_BYTES = 1 << 18;
/** The trace of a program that wrote without end keeps so many events. */
const FLOOD_EVENTS = 50;
/** So many bytes in a pipe or a socket show that a long line or message is on its way. */
const SIGN_OF_LIFE = 1 << 14;
const STDERR_KEPT = 400;

export interface Setting extends Pick<Conversation, 'program' | 'waiting' | 'patienceMs' | 'onMiss'> {
  server: Server;
  path: string;
  hangPatienceMs: number;
  signal?: AbortSignal;
}

export interface Played {
  run: Finished;
  hasConnected: boolean;
}

/** Gives the program one case. After a trace with a death, it must not get another. */
export async function runCase(testCase: Case, setting: Setting): Promise<Played> {
  const { program, server, path, signal } = setting;
  const { declaration } = program.greeting;
  const transcript = transcribe(testCase, declaration);
  const ordered = outgoingOf(testCase.client).reduce((sum, { payload }) => sum + payloadSize(payload), 0);
  const size = wireOf(testCase.script).length + ordered;
  const allowanceMs = (MS_PER_MIB * Math.min(size, 2 ** 26)) / 2 ** 20;
  let link: { playback: Playback; connection: Connection } | undefined;

  const heard = (): number => link?.connection.tcp.bytesRead ?? 0;
  const flood = (): string | undefined =>
    transcript.flood() ?? (heard() > 8 * size + SLACK_BYTES ? 'it sent to the server without end' : undefined);
  const isOver = (): boolean =>
    Boolean(transcript.end || flood() || program.ending() || program.offence() || signal?.aborted);
  // Lines that say nothing, and a heartbeat of its own, must not keep a program that hangs alive for ever.
  const progress = (): number =>
    transcript.reports + Math.floor(program.written() / SIGN_OF_LIFE) + Math.floor(heard() / SIGN_OF_LIFE);
  const watched: Watched = { threads: program.threads, progress, traffic: () => program.written() + heard(), isOver };

  server.book(path, {
    script: testCase.script,
    note: transcript.note,
    begin(playback, connection) {
      link = { playback, connection };
      // At once, or the first of what the program sends would be read.
      if (playback.next()?.do === 'stop-reading') playback.step();
    },
  });
  program.order(orderFor(testCase, `${schemeOf(testCase)}://127.0.0.1:${server.port}${path}`), transcript);
  await waitUntil(watched, Math.max(CONNECT_MS, setting.hangPatienceMs) + allowanceMs, () => link !== undefined);
  if (link) {
    const { playback, connection } = link;
    const patienceMs = (): number => setting.patienceMs() + allowanceMs;
    const whileOpen = { ...watched, isOver: () => isOver() || connection.socket.destroyed };
    await converse(playback, connection, { ...setting, testCase, transcript, patienceMs, watched: whileOpen });
    // The server always ends the connection in the end.
    if (!isOver() && playback.next()) connection.socket.destroy();
    await waitUntil(watched, setting.hangPatienceMs + allowanceMs, () => false);
  }

  await program.awaitReport();
  const report = program.sanitizer.report();
  const detail = flood();
  const how = program.ending()?.how;
  let death: Death | undefined;
  if (report) death = { kind: 'crash', detail: report.summary };
  else if (detail) death = { kind: 'flood', detail };
  else if (!transcript.end && how) death = { kind: 'crash', detail: link ? how : `${how} before it connected` };
  else if (!transcript.end) {
    death = { kind: 'hang', detail: link ? 'it wrote no "end", with nothing left to wait for' : 'it did not connect' };
  }
  if (death) await program.kill();

  const finished = link?.playback.finish();
  if (link) {
    const { socket, tcp } = link.connection;
    const hasAll = (): boolean => socket.destroyed || flood() !== undefined;
    await waitUntil({ progress: heard, isOver: hasAll }, LAST_BYTES_MS, () => false);
    socket.destroy();
    tcp.destroy();
  }
  const sent = (await finished) ?? [];
  await takeIn(program.written);
  if (!link && !death) {
    const reason = `the program did not connect, and ended with ${transcript.end?.error?.slice(0, 200) ?? 'no error'}`;
    return { run: { is: 'error', reason }, hasConnected: false };
  }

  const events = death?.kind === 'flood' ? transcript.events.slice(0, FLOOD_EVENTS) : transcript.events;
  const trace: Trace = isProgramCase(testCase)
    ? { transfers: [{ events, sent: [] }], death, program: declaration }
    : { transfers: [{ events, sent: death?.kind === 'flood' ? [] : sent }], death };
  trace.stderr = report?.text ?? (program.stderr().slice(-STDERR_KEPT) || undefined);
  return { run: runOf(trace), hasConnected: Boolean(link) };
}
