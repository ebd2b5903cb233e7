// Under curl_easy_perform, the one place to unpause is the progress callback, and unpausing calls the write
// callback. ffi-rs can nest two callbacks only if they live on two threads, so the outer one gets its own.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { CELL } from './resumer-cells.ts';
import { type LiveTransfer, noteResumed } from './transfer.ts';

const cells = new BigInt64Array(new SharedArrayBuffer(16));
let callback: Promise<bigint> | undefined;

/** The progress callback that unpauses. Its thread starts on first use. */
export function resumerCallback(library: string): Promise<bigint> {
  const script = new URL('./resumer.js', import.meta.url);
  callback ??= once(new Worker(script, { workerData: { library, cells } }), 'message').then(
    ([pointer]) => pointer as bigint,
  );
  return callback;
}

export function requestResume(transfer: LiveTransfer): void {
  Atomics.store(cells, CELL.pausedHandle, transfer.easy);
}

/** Brings the transfer up to date with what the other thread has done. */
export function noticeResume(transfer: LiveTransfer): void {
  if (transfer.paused && Atomics.load(cells, CELL.pausedHandle) === 0n) noteResumed(transfer);
}

/** The error of curl_easy_pause that aborted the transfer, or 0. It also clears the way for the next transfer. */
export function takeResumeError(): number {
  Atomics.store(cells, CELL.pausedHandle, 0n);
  return Number(Atomics.exchange(cells, CELL.error, 0n));
}
