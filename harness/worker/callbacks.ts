import { jams } from '../../model/conversation.ts';
import { sameRecord, type WsRecord } from '../../model/trace.ts';
import { type Answer, type Calls, intOf, PAUSE, WRITEFUNC_PAUSE } from '../native/curl.ts';
import type { LoadedCurl } from '../native/load.ts';
import { readRecord, view } from '../native/memory.ts';
import { limitSendBuffer } from '../native/socket.ts';
import { dropDeadline } from './lock-step.ts';
import type { Observation } from './recorder.ts';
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
} from './transfer.ts';
import { onRead } from './upload.ts';

/** C function pointers. Each takes, as its user data, an index into `slots`. */
export interface Callbacks {
  slots: LiveTransfer[];
  write: bigint;
  read: bigint;
  header: bigint;
  progress: bigint;
  socket: bigint;
}

/** Asking costs a third of a callback, so with no send in between only this many chunks get a second question. */
const ASK_TWICE = 12;

const PROGRESS = { carryOn: 0n, abort: 1n };

/** Where the server lets libcurl's socket fill up. A smaller buffer would stall on delayed acknowledgements. */
const SEND_BUFFER = 1 << 17;

function chooseAnswer(transfer: LiveTransfer): Observation['answer'] {
  const { accepted, pausedAt } = transfer;
  const pause = pausedAt === accepted ? undefined : actionAt(transfer, 'pause', accepted);
  if (pause && !pause.outside) return 'pause';
  transfer.wantsPause ||= pause !== undefined;
  return isToDo(transfer, 'fail', accepted) ? 'fail' : undefined;
}

/** The record is valid for the whole call: behind the first pointer, and when asked for again. */
function recordAgain(transfer: LiveTransfer, pointer: bigint, first: WsRecord | null, asks: boolean): WsRecord | null {
  const later = readRecord(pointer, transfer.library.hasLen);
  return asks && sameRecord(later, first) ? askMeta(transfer) : later;
}

function onWrite(transfer: LiveTransfer, data: bigint, size: bigint, slots: LiveTransfer[]): Answer {
  const { library, recorder } = transfer;
  dropDeadline(transfer);
  const pointer = library.curl.wsMeta(transfer.easy);
  const record = readRecord(pointer, library.hasLen);
  if (isOfFlood(transfer, record)) return size;
  const observation: Observation = { size: Number(size), record };
  const answer = chooseAnswer(transfer);
  if (answer) observation.answer = answer;
  const read = (): Buffer => view(data, observation.size);

  function finish(): bigint {
    if (isToDo(transfer, 'ask', 'sibling')) {
      for (const other of slots) if (other !== transfer && !other.ended) probe(other, 'sibling');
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

  if (!answer && isToDo(transfer, 'send', transfer.accepted)) {
    const lookAgain = recorder.chunkBeforeSend(observation, read);
    return sendThen(transfer, () => {
      lookAgain(recordAgain(transfer, pointer, record, true));
      return finish();
    });
  }
  const later = recordAgain(transfer, pointer, record, transfer.accepted < ASK_TWICE);
  if (!sameRecord(later, record)) observation.later = later;
  recorder.chunk(observation, read);
  return finish();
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

function onSocket(transfer: LiveTransfer, fd: number): bigint {
  transfer.fd = fd;
  if (jams(transfer.testCase.script)) limitSendBuffer(fd, SEND_BUFFER);
  return 0n;
}

export function makeCallbacks({ curl }: LoadedCurl): Callbacks {
  const slots: LiveTransfer[] = [];
  function inSlot(slot: bigint, body: (transfer: LiveTransfer) => Answer): Answer {
    const transfer = slots[Number(slot)];
    return transfer ? body(transfer) : 0n;
  }
  const make = curl.makeCallback;
  const bytesOf = (size: bigint, count: bigint): bigint => BigInt.asUintN(64, size * count);

  return {
    slots,
    write: make((data, size, count, slot) => inSlot(slot, (each) => onWrite(each, data, bytesOf(size, count), slots))),
    read: make((data, size, count, slot) => inSlot(slot, (each) => onRead(each, data, Number(bytesOf(size, count))))),
    header: make((_data, size, count, slot) =>
      inSlot(slot, (each) => {
        probe(each, 'header');
        return size * count;
      }),
    ),
    progress: make((slot) => inSlot(slot, onProgress)),
    socket: make((slot, fd) => inSlot(slot, (each) => onSocket(each, intOf(fd)))),
  };
}
