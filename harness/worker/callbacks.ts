import { sameRecord, type WsRecord } from '../../model/trace.ts';
import type { Call } from '../native/chain.ts';
import { type Answer, type Calls, PAUSE, WRITEFUNC_PAUSE } from '../native/curl.ts';
import type { LoadedCurl } from '../native/load.ts';
import { spanAt } from '../native/memory.ts';
import { readRecord } from '../native/record.ts';
import { dropDeadline, heed } from './lock-step.ts';
import type { ChunkSource, Observation } from './recorder.ts';
import { sendInCallback, sendsAt } from './sending.ts';
import {
  actionAt,
  askMeta,
  isOfFlood,
  isToDo,
  isUploadDue,
  type LiveTransfer,
  noteResumed,
  probe,
  readPosition,
} from './transfer.ts';
import { onRead } from './upload.ts';

/** C function pointers. Each takes, as its user data, an index into `running`. */
export interface Callbacks {
  running: LiveTransfer[];
  makeWrite(first: Call[]): bigint;
  read: bigint;
  header: bigint;
  progress: bigint;
}

const PROGRESS = { carryOn: 0n, abort: 1n };

function chooseAnswer(transfer: LiveTransfer): Observation['answer'] {
  const { accepted, pausedAt } = transfer;
  const pause = pausedAt === accepted ? undefined : actionAt(transfer, 'pause', accepted);
  if (pause && !pause.outside) return 'pause';
  transfer.wantsPause ||= pause !== undefined;
  return isToDo(transfer, 'fail', accepted) ? 'fail' : undefined;
}

/** The record is valid for the whole call, so also after a send: behind the last pointer, and when asked for again. */
function recordAfterSend(transfer: LiveTransfer, pointer: bigint, first: WsRecord | null): WsRecord | null {
  const later = readRecord(pointer, transfer.library.hasLen);
  return sameRecord(later, first) ? askMeta(transfer) : later;
}

/** Gives the callback's answer to a chunk that is in the trace. */
function finishWrite(
  transfer: LiveTransfer,
  size: bigint,
  answer: Observation['answer'],
  running: LiveTransfer[],
): bigint {
  if (isToDo(transfer, 'ask', 'sibling')) {
    for (const other of running) if (other !== transfer && !other.ended) probe(other, 'sibling');
  }
  if (answer === 'pause') {
    transfer.paused = true;
    transfer.pausedAt = transfer.accepted;
    return WRITEFUNC_PAUSE;
  }
  transfer.accepted++;
  // An empty chunk has no shorter count, so it gets a longer one.
  return answer === 'fail' ? (size === 0n ? 1n : size - 1n) : size;
}

function onWrite(transfer: LiveTransfer, data: bigint, size: bigint, running: LiveTransfer[]): Answer {
  const { slot, recorder } = transfer;
  dropDeadline(transfer);
  const record = slot.inWrite.record();
  if (isOfFlood(transfer, record)) return size;
  const { glance } = slot.inWrite;
  heed(transfer, glance);
  const answer = chooseAnswer(transfer);
  const again = slot.again.record();
  const observation: Observation = {
    size: Number(size),
    record,
    answer,
    later: sameRecord(again, record) ? undefined : again,
  };
  const source: ChunkSource = {
    bytes: () => spanAt(data, observation.size),
    readPosition: () => readPosition(transfer, glance),
  };
  if (answer || !isToDo(transfer, 'send', transfer.accepted)) {
    recorder.chunk(observation, source);
    return finishWrite(transfer, size, answer, running);
  }
  const pointer = slot.again.meta.word();
  const lookAgain = recorder.chunkBeforeSend(observation, source);
  return sendThen(transfer, () => {
    lookAgain(recordAfterSend(transfer, pointer, record));
    return finishWrite(transfer, size, answer, running);
  });
}

function* sendThen(transfer: LiveTransfer, finish: () => bigint): Calls<bigint> {
  yield* sendInCallback(transfer, sendsAt(transfer, transfer.accepted));
  return finish();
}

/** It loops because what comes again may be answered with another pause, and the next call can be a second away. */
function* onProgress(transfer: LiveTransfer): Calls<bigint> {
  for (;;) {
    if (isToDo(transfer, 'ask', 'progress')) probe(transfer, 'progress');
    if (!transfer.unpausesInProgress || !(transfer.paused || isUploadDue(transfer))) return PROGRESS.carryOn;
    noteResumed(transfer);
    transfer.unpauseError = yield ['curl_easy_pause', transfer.easy, PAUSE.CONT];
    if (transfer.unpauseError !== 0) return PROGRESS.abort;
  }
}

export function makeCallbacks({ curl }: LoadedCurl): Callbacks {
  const running: LiveTransfer[] = [];
  function inSlot(slot: bigint, body: (transfer: LiveTransfer) => Answer): Answer {
    const transfer = running[Number(slot)];
    return transfer ? body(transfer) : 0n;
  }
  const make = curl.makeCallback;
  const bytesOf = (size: bigint, count: bigint): bigint => BigInt.asUintN(64, size * count);

  return {
    running,
    makeWrite: (first) =>
      make((data, size, count, slot) => {
        const transfer = running[Number(slot)];
        return transfer ? onWrite(transfer, data, bytesOf(size, count), running) : 0n;
      }, first),
    read: make((data, size, count, slot) => inSlot(slot, (each) => onRead(each, data, Number(bytesOf(size, count))))),
    header: make((_data, size, count, slot) =>
      inSlot(slot, (each) => {
        probe(each, 'header');
        return size * count;
      }),
    ),
    progress: make((slot) => inSlot(slot, onProgress)),
  };
}
