// What the application does in the callbacks of an easy handle.
import { isDue, timesDue } from '../../model/case/conversation.ts';
import { sameRecord, type WsRecord } from '../../model/trace/trace.ts';
import { chunkOf, PAUSE, recordOf, WRITEFUNC_PAUSE } from '../bridge/curl.ts';
import type { Callback } from '../bridge/protocol.ts';
import type { Observation } from '../recorder.ts';
import { needsIdle } from '../stepper/stepper.ts';
import { armAtResponse } from './allocations.ts';
import { sendInCallback, sendsAt } from './sending.ts';
import { hasArrived, readPosition, untilHeard } from './socket.ts';
import { takeStepInTurn } from './stepping.ts';
import { actionAt, isOfFlood, isToDo, isUploadDue, type LiveTransfer, noteResumed, probe } from './transfer.ts';
import { onRead } from './upload.ts';

type Write = Extract<Callback, { callback: 'write' }>;

const PROGRESS = { carryOn: 0, abort: 1 };
/** How libcurl's own trace marks text, a header that came in, and one that went out. */
const DEBUG_PREFIXES = ['* ', '< ', '> '];

function chooseAnswer(transfer: LiveTransfer): Observation['answer'] {
  const { accepted, actions } = transfer;
  const pauses = actions.filter((action) => action.do === 'pause' && isDue(action, accepted));
  const inCallback = pauses.reduce((sum, action) => sum + (action.outside ? 0 : timesDue(action, accepted)), 0);
  if (transfer.pausesOfChunk < inCallback) return 'pause';
  transfer.wantsPause ||= pauses.some(({ outside }) => outside);
  return isToDo(transfer, 'fail', accepted) ? 'fail' : undefined;
}

/** It lasts as a pause of the read callback does: until the next chunk. */
async function pauseSending(transfer: LiveTransfer): Promise<void> {
  await transfer.curl.easyPause(transfer.easy, PAUSE.SEND);
  transfer.upload.pausedAt = transfer.accepted + 1;
  transfer.recorder.note({ is: 'pause-upload' });
}

/** The chunk and its record are valid for the whole call, so they are looked at again after the sends. */
async function sendAtChunk(transfer: LiveTransfer, observation: Observation): Promise<void> {
  const { recorder, curl, easy } = transfer;
  const amend = recorder.chunkBeforeSend(observation, readPosition(transfer));
  await sendInCallback(transfer, sendsAt(transfer, transfer.accepted));
  const after = await curl.chunkAgain();
  const later: WsRecord | null = sameRecord(after.record, observation.record) ? await curl.wsMeta(easy) : after.record;
  amend({ ...after, record: later });
}

async function onWrite(transfer: LiveTransfer, write: Write, running: LiveTransfer[]): Promise<number> {
  const chunk = chunkOf(write);
  const { size, record } = chunk;
  if (isOfFlood(transfer, record)) return size;
  const answer = chooseAnswer(transfer);
  const again = recordOf(write.again);
  const observation = { ...chunk, answer, later: sameRecord(again, record) ? undefined : again };
  const send = answer ? undefined : actionAt(transfer, 'send', transfer.accepted);
  if (send && !send.outside) await sendAtChunk(transfer, observation);
  else transfer.recorder.chunk(observation, readPosition(transfer));
  if (send?.outside) transfer.outbox.waiting.push(...sendsAt(transfer, transfer.accepted));
  if (!answer && isToDo(transfer, 'pause-sending', transfer.accepted)) await pauseSending(transfer);

  if (isToDo(transfer, 'ask', 'sibling')) {
    for (const other of running) if (other !== transfer && !other.ended) await probe(other, 'sibling');
  }
  if (answer === 'pause') {
    transfer.paused = true;
    transfer.pausesOfChunk++;
    return WRITEFUNC_PAUSE;
  }
  transfer.accepted++;
  transfer.pausesOfChunk = 0;
  // An empty chunk has no shorter count, so it gets a longer one.
  return answer === 'fail' ? Math.abs(size - 1) : size;
}

/** Takes the steps that are due, up to one after which libcurl has something to read. */
async function stepInProgress(transfer: LiveTransfer): Promise<void> {
  const { curl, playback, socket } = transfer;
  if (!playback || !socket) return;
  if (socket.received === undefined && !hasArrived(transfer)) await curl.poll([]);
  while (await takeStepInTurn(transfer, false, () => 'busy'));
  if (needsIdle(playback.next())) await untilHeard(transfer);
}

async function onProgress(transfer: LiveTransfer): Promise<number> {
  const asks = isToDo(transfer, 'ask', 'progress');
  if (asks) await probe(transfer, 'progress');
  if (!transfer.isPerforming) return PROGRESS.carryOn;
  // What comes again may be answered with another pause, and the next call can be a second away.
  do {
    while (transfer.paused || isUploadDue(transfer)) {
      noteResumed(transfer);
      const result = await transfer.curl.easyPause(transfer.easy, PAUSE.CONT);
      if (result.code !== 0) {
        transfer.unpauseError = result;
        return PROGRESS.abort;
      }
      if (asks) await probe(transfer, 'progress');
    }
    await stepInProgress(transfer);
  } while (isUploadDue(transfer));
  return PROGRESS.carryOn;
}

/** Gives what the callback returns. `running` are the transfers that run at once, this one among them. */
export async function onEasyCallback(
  transfer: LiveTransfer,
  callback: Extract<Callback, { easy: number }>,
  running: LiveTransfer[],
): Promise<number> {
  switch (callback.callback) {
    case 'write':
      return onWrite(transfer, callback, running);
    case 'read':
      return onRead(transfer, callback.size);
    case 'progress':
      return onProgress(transfer);
    case 'header':
      armAtResponse(transfer);
      if (isToDo(transfer, 'ask', 'header')) await probe(transfer, 'header');
      return callback.size;
    case 'debug': {
      const text = DEBUG_PREFIXES[callback.type] + Buffer.from(callback.hex, 'hex').toString('latin1');
      for (const line of text.split(/\r?\n/)) if (/\w/.test(line)) transfer.recorder.debug(line);
      return 0;
    }
  }
}
