import { sameRecord } from '../../model/trace.ts';
import { WRITEFUNC_PAUSE } from '../native/curl.ts';
import { makeCallback } from '../native/ffi.ts';
import type { LoadedCurl } from '../native/load.ts';
import { readRecord, view } from '../native/memory.ts';
import { makeUnpauser, PROGRESS } from '../native/unpauser.ts';
import { dropDeadline } from './lock-step.ts';
import type { Observation } from './recorder.ts';
import { askMeta, isToDo, type LiveTransfer, noteResumed, probe, sendDue } from './transfer.ts';

/** C function pointers. Each takes, as its user data, an index into `slots`. */
export interface Callbacks {
  slots: LiveTransfer[];
  write: bigint;
  header: bigint;
  progress: bigint;
  socket: bigint;
}

/** Asking costs a third of a callback, so with no send in between only this many chunks get a second question. */
const ASK_TWICE = 12;

function chooseAnswer(transfer: LiveTransfer): Observation['answer'] {
  const { accepted, pausedAt } = transfer;
  if (pausedAt !== accepted && isToDo(transfer, 'pause', accepted)) return 'pause';
  return isToDo(transfer, 'fail', accepted) ? 'fail' : undefined;
}

function onWrite(transfer: LiveTransfer, data: bigint, size: bigint, slots: LiveTransfer[]): bigint {
  const { library, recorder } = transfer;
  dropDeadline(transfer);
  const pointer = library.curl.wsMeta(transfer.easy);
  const record = readRecord(pointer, library.hasLen);
  const observation: Observation = { size: Number(size), record };
  const answer = chooseAnswer(transfer);
  if (answer) observation.answer = answer;

  const sends = answer ? [] : sendDue(transfer, transfer.accepted);
  // The record is valid for the whole call: behind the first pointer, and when asked for again.
  let later = readRecord(pointer, library.hasLen);
  if (sameRecord(later, record) && (sends.length > 0 || transfer.accepted < ASK_TWICE)) later = askMeta(transfer);
  if (!sameRecord(later, record)) observation.later = later;
  recorder.chunk(observation, () => view(data, observation.size));
  for (const send of sends) recorder.note(send);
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

/** Gives the handle to unpause, if there is one. `code` is what unpausing it has just returned. */
function onProgress(transfer: LiveTransfer, code: number): bigint {
  if (code !== 0) {
    transfer.unpauseError = code;
    return PROGRESS.abort;
  }
  if (isToDo(transfer, 'ask', 'progress')) probe(transfer, 'progress');
  if (!transfer.paused || !transfer.unpausesInProgress) return PROGRESS.carryOn;
  noteResumed(transfer);
  return transfer.easy;
}

/** A callback cannot throw through C, so `onError` gets what one throws, and must not return. */
export function makeCallbacks({ pauseFunction }: LoadedCurl, onError: (error: unknown) => never): Callbacks {
  const slots: LiveTransfer[] = [];
  function inSlot<T>(slot: bigint, otherwise: T, body: (transfer: LiveTransfer) => T): T {
    const transfer = slots[Number(slot)];
    try {
      return transfer ? body(transfer) : otherwise;
    } catch (error) {
      return onError(error);
    }
  }
  const bytesOf = (size: bigint, count: bigint): bigint => BigInt.asUintN(64, size * count);

  return {
    slots,
    write: makeCallback(['word', 'word', 'word', 'word'], 'word', (data, size, count, slot) =>
      inSlot(slot, 0n, (transfer) => onWrite(transfer, data, bytesOf(size, count), slots)),
    ),
    header: makeCallback(['word', 'word', 'word', 'word'], 'word', (_data, size, count, slot) => {
      inSlot(slot, undefined, (transfer) => probe(transfer, 'header'));
      return size * count;
    }),
    progress: makeUnpauser(pauseFunction, (slot, code) =>
      inSlot(slot, PROGRESS.carryOn, (transfer) => onProgress(transfer, code)),
    ),
    socket: makeCallback(['word', 'int'], 'int', (slot, fd) => {
      inSlot(slot, 0, (transfer) => (transfer.fd = fd));
      return 0;
    }),
  };
}
