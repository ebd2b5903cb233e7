// Takes the server's steps for a client program, each when the program has done what the last one asked of it.
import { type Case, OPCODE } from '../../model/case/case.ts';
import { payloadSize } from '../../model/case/payload.ts';
import type { WorthWaiting } from '../../model/program/program.ts';
import { outgoingOf } from '../../model/program/program-cases.ts';
import type { Connection } from '../../servers/channel.ts';
import { frameReader } from '../../servers/client-frames.ts';
import type { Playback } from '../../servers/playback.ts';
import { type Watched, waitUntil } from './patience.ts';
import type { Program } from './process.ts';
import type { Transcript } from './transcript.ts';
import { outsideView, type Settled } from './view.ts';

/** How long the server waits for what may rightly never come: for a program that is seen asleep, and for another. */
const GRACE_MS = { idle: 15, unknown: 100 };
/** Beyond this many bytes, a send can fill the sockets. */
const FILLS_SOCKETS = 1 << 16;

export interface Conversation {
  testCase: Case;
  waiting: WorthWaiting;
  program: Program;
  transcript: Transcript;
  watched: Watched;
  /** How long to wait for what the program owes, and what to call when that was in vain. */
  patienceMs(): number;
  onMiss(): void;
}

/** Gives a function that tells whether as many whole frames or messages of each kind have come as were ordered. */
function countSends({ socket }: Connection, { client }: Case): () => boolean {
  const kindOf = (opcode: number): number => (opcode < OPCODE.close ? OPCODE.binary : opcode);
  const lacking = outgoingOf(client).map(({ type }) => kindOf(OPCODE[type]));
  const reader = frameReader(({ opcode, fin }) => {
    if (fin && lacking.includes(kindOf(opcode))) lacking.splice(lacking.indexOf(kindOf(opcode)), 1);
  });
  socket.on('data', (data: Buffer) => lacking.length > 0 && reader.write(data));
  return () => lacking.length === 0;
}

export async function converse(playback: Playback, connection: Connection, conversation: Conversation): Promise<void> {
  const { testCase, waiting, program, transcript, watched, patienceMs } = conversation;
  const { chunks } = program.greeting.declaration;
  const view = outsideView(playback, watched, program.sleepHistory);
  const hasSentAll = countSends(connection, testCase);
  const sendsMuch =
    outgoingOf(testCase.client).reduce((sum, { payload }) => sum + payloadSize(payload), 0) > FILLS_SOCKETS;
  let written = transcript.events.findLast((event) => event.is === 'write')?.to ?? 0;
  let settled: Settled | undefined;
  let isReading = !transcript.events.some(({ is }) => is === 'stop-reading');
  let [hasStalled, awaitsSends, awaitsMessages, hasMissed] = [false, true, true, false];

  const until = (isThere: () => boolean) => (ms: number) => waitUntil(watched, ms, isThere);

  /** Waits for something that is owed. One miss decides the case, so no later wait of it is long. */
  async function expect(wait: (patienceMs: number) => Promise<boolean>, isDoubtful: boolean): Promise<boolean> {
    const grace = settled === 'idle' ? GRACE_MS.idle : Math.min(GRACE_MS.unknown, patienceMs());
    const isBrief = isDoubtful || hasMissed;
    if (await wait(isBrief ? grace : patienceMs())) return true;
    if (!isBrief) conversation.onMiss();
    hasMissed ||= !isDoubtful;
    return false;
  }

  async function catchUp(): Promise<void> {
    if (awaitsSends && isReading && !(await expect(until(hasSentAll), false))) {
      transcript.note({ is: 'overdue', what: 'send' });
      awaitsSends = false;
    }
    if (!settled) {
      settled = hasStalled ? 'stalled' : await view.settle(patienceMs());
      if (settled === 'stalled' && !hasStalled) conversation.onMiss();
      hasStalled = settled === 'stalled';
      if (settled === 'idle' && transcript.saidAgain && !watched.isOver()) transcript.note({ is: 'again' });
    }
    const owed = waiting.messageEnds.findLastIndex((end) => end <= written) + 1;
    if (
      awaitsMessages &&
      !(await expect(
        until(() => transcript.messages >= owed),
        waiting.maySayNothing('message', written),
      ))
    ) {
      transcript.note({ is: 'overdue', what: 'message' });
      awaitsMessages = false;
    }
    // A write may not begin inside the last. If that one never ends, the program has hung.
    await waitUntil(watched, 10 * patienceMs(), () => playback.bytesSent() !== undefined);
  }

  for (let next = playback.next(); next; next = playback.next()) {
    if (next.do === 'read-again' && !isReading && sendsMuch) await view.awaitBackPressure(10 * GRACE_MS.unknown);
    else if (next.do !== 'stop-reading' || written > 0) await catchUp();
    if (watched.isOver() || playback.bytesSent() === undefined) return;
    if (next.do === 'wait') await expect(view.takeStep, next.for !== 'pong' || waiting.maySayNothing('pong', written));
    // Only a reset waits here. It would cost libcurl what it has read and not yet dealt with.
    else await view.takeStep(chunks ? GRACE_MS.unknown : 0);
    if (playback.next() === next) return;
    if (next.do === 'write') [written, settled] = [next.to, undefined];
    if (next.do === 'stop-reading' || next.do === 'read-again') isReading = next.do === 'read-again';
  }
}
