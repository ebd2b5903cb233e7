// What the drivers that have a multi handle share.
import { type Curl, PAUSE } from '../../native/curl.ts';
import { allocate, intsOf, view } from '../../native/memory.ts';
import { heed } from '../lock-step.ts';
import { end, type LiveTransfer, noteResumed } from '../transfer.ts';

/** Where a multi function puts the count that it gives back. */
export const count = allocate(4);
const counted = intsOf(count);
export const lastCount = (): number => counted[0] ?? 0;
/** Byte offsets in struct CURLMsg. */
const MESSAGE = { easy: 8, result: 16, size: 24 };

export function check(name: string, code: number): void {
  if (code !== 0) throw new Error(`curl_multi_${name} failed with error ${code}`);
}

/** Calls a multi function that lets libcurl run, and then asks each transfer's `afterCall`. `lastCount` is how many run on. */
export async function letRun(
  curl: Curl,
  name: 'curl_multi_perform' | 'curl_multi_socket_action',
  values: bigint[],
  transfers: LiveTransfer[],
): Promise<number> {
  const call = curl.callOf(name, [...values, count.address]);
  await curl.callAllWithCallbacks([call, transfers.map(({ slot }) => slot.afterCall.calls)]);
  for (const transfer of transfers) heed(transfer, transfer.slot.afterCall.glance);
  return call.int();
}

/** The easy handle and the result of the next transfer that has finished. */
export function nextResult(curl: Curl, multi: bigint): { easy: bigint; code: number } | undefined {
  const address = curl.multiInfoRead(multi, count.address);
  if (!address) return undefined;
  const message = view(address, MESSAGE.size);
  return { easy: message.readBigInt64LE(MESSAGE.easy), code: message.readInt32LE(MESSAGE.result) };
}

export function collectResults(curl: Curl, multi: bigint, transfers: LiveTransfer[]): void {
  for (let left = transfers.length; left > 0; left--) {
    const result = nextResult(curl, multi);
    if (!result) return;
    const transfer = transfers.find(({ easy }) => easy === result.easy);
    if (transfer && !transfer.ended) end(transfer, result.code);
  }
}

/** Pausing and unpausing deliver data, so they are where an error of that delivery is returned. */
async function setPause(multi: bigint, transfer: LiveTransfer, what: bigint): Promise<void> {
  const { curl } = transfer.library;
  const error = await curl.pause(transfer.easy, what);
  if (error === 0) return;
  end(transfer, error);
  // libcurl does not remember that error, and would carry on while other transfers are driven.
  await curl.multiRemove(multi, transfer.easy);
}

export function unpause(multi: bigint, transfer: LiveTransfer): Promise<void> {
  noteResumed(transfer);
  return setPause(multi, transfer, PAUSE.CONT);
}

export async function pauseFromOutside(multi: bigint, transfer: LiveTransfer): Promise<void> {
  transfer.wantsPause = false;
  if (transfer.paused) return;
  await setPause(multi, transfer, PAUSE.RECV);
  transfer.paused = true;
  if (!transfer.ended) transfer.recorder.note({ is: 'pause' });
}

/** To remove a handle that is no longer added does nothing. */
export async function removeAll(curl: Curl, multi: bigint, transfers: LiveTransfer[]): Promise<void> {
  for (const { easy } of transfers) await curl.multiRemove(multi, easy);
}
