import { isChosen } from '../../model/case.ts';
import { sameRecord } from '../../model/trace.ts';
import { WRITEFUNC_PAUSE } from '../native/curl.ts';
import { makeCallback } from '../native/ffi.ts';
import { readRecord, view } from '../native/memory.ts';
import type { Observation } from './recorder.ts';
import { noticeResume, requestResume } from './resumer.ts';
import { askMeta, type LiveTransfer, probe, sendMessage } from './transfer.ts';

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

function chooseAnswer({ client, accepted, pausedAt }: LiveTransfer): Observation['answer'] {
  if (isChosen(client.pauseAt, accepted) && pausedAt !== accepted) return 'pause';
  return client.failAt === accepted ? 'fail' : undefined;
}

function onWrite(transfer: LiveTransfer, data: bigint, size: bigint, slots: LiveTransfer[]): bigint {
  const { library, client, recorder } = transfer;
  if (client.driver === 'callback') noticeResume(transfer);
  const pointer = library.curl.wsMeta(transfer.easy);
  const record = readRecord(pointer, library.hasLen);
  const observation: Observation = { size: Number(size), record };
  const answer = chooseAnswer(transfer);
  if (answer) observation.answer = answer;

  const sendCode = !answer && isChosen(client.sendAt, transfer.accepted) ? sendMessage(transfer) : undefined;
  // The record is valid for the whole call: behind the first pointer, and when asked for again.
  let later = readRecord(pointer, library.hasLen);
  if (sameRecord(later, record) && (sendCode !== undefined || transfer.accepted < ASK_TWICE)) later = askMeta(transfer);
  if (!sameRecord(later, record)) observation.later = later;
  recorder.chunk(observation, () => view(data, observation.size));
  if (sendCode !== undefined) recorder.note({ is: 'send', code: sendCode });
  if (client.probes?.includes('sibling')) {
    for (const other of slots) if (other !== transfer && !other.ended) probe(other, 'sibling');
  }

  if (answer === 'pause') {
    transfer.paused = true;
    transfer.pausedAt = transfer.accepted;
    if (client.driver === 'callback') requestResume(transfer);
    return WRITEFUNC_PAUSE;
  }
  transfer.accepted++;
  // An empty chunk has no shorter count, so it gets a longer one.
  return answer === 'fail' ? (size === 0n ? 1n : size - 1n) : size;
}

/** A callback cannot throw through C, so `onError` gets what one throws, and must not return. */
export function makeCallbacks(onError: (error: unknown) => never): Callbacks {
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
    progress: makeCallback(['word'], 'int', (slot) => {
      inSlot(slot, undefined, (transfer) => probe(transfer, 'progress'));
      return 0;
    }),
    socket: makeCallback(['word', 'int'], 'int', (slot, fd) => {
      inSlot(slot, 0, (transfer) => (transfer.fd = fd));
      return 0;
    }),
  };
}
