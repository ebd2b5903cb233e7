// What the drivers that have a multi handle share.
import { CODE } from '../../../model/trace/trace.ts';
import { type Curl, PAUSE, type Result } from '../../bridge/curl.ts';
import { askBetween, end, type LiveTransfer, noteResumed } from '../transfer.ts';

export function check(name: string, code: number): void {
  if (code !== 0) throw new Error(`curl_multi_${name} failed with error ${code}`);
}

const CURLM_OUT_OF_MEMORY = 3;

/** The end of a transfer whose multi handle has given this code, if the case has asked for that. */
export const outOfMemory = ({ testCase }: LiveTransfer, code: number): Result | undefined =>
  testCase.client.failAllocations && code === CURLM_OUT_OF_MEMORY
    ? { code: CODE.OUT_OF_MEMORY, message: 'the multi handle returned CURLM_OUT_OF_MEMORY' }
    : undefined;

async function collectResults(curl: Curl, running: LiveTransfer[]): Promise<void> {
  for (const result of await Promise.all(running.map(curl.multiInfoRead))) {
    const transfer = running.find(({ easy }) => easy === result?.easy);
    if (result && transfer && !transfer.ended) end(transfer, result);
  }
}

/** Finishes a turn of libcurl that has just been requested: ends the transfers that are over, and probes the others. */
export async function finishTurn(
  curl: Curl,
  turn: Promise<{ code: number; running: number }>,
  running: LiveTransfer[],
): Promise<void> {
  const [result, ...probes] = await Promise.all([turn, ...running.map(askBetween)]);
  if (result.running < running.length) await collectResults(curl, running);
  for (const [index, transfer] of running.entries()) {
    if (transfer.ended) continue;
    probes[index]?.();
    const failure = outOfMemory(transfer, result.code);
    if (failure) end(transfer, failure);
    else check('perform or curl_multi_socket_action', result.code);
  }
}

/** Pausing and unpausing deliver data, so they are where an error of that delivery is returned. */
async function setPause(transfer: LiveTransfer, what: number): Promise<void> {
  const { curl, easy } = transfer;
  const result = await curl.easyPause(easy, what);
  if (result.code === 0) return;
  end(transfer, result);
  // libcurl does not remember that error, and would carry on while other transfers are driven.
  await curl.multiRemoveHandle(easy);
}

export function unpause(transfer: LiveTransfer): Promise<void> {
  noteResumed(transfer);
  return setPause(transfer, PAUSE.CONT);
}

export async function pauseFromOutside(transfer: LiveTransfer): Promise<void> {
  transfer.wantsPause = false;
  if (transfer.paused) return;
  await setPause(transfer, PAUSE.RECV);
  transfer.paused = true;
  if (!transfer.ended) transfer.recorder.note({ is: 'pause' });
}

export async function addAll(curl: Curl, transfers: LiveTransfer[]): Promise<void> {
  for (const { easy } of transfers) check('add_handle', await curl.multiAddHandle(easy));
}

/** To remove a handle that is no longer added does nothing. */
export async function removeAll(curl: Curl, transfers: LiveTransfer[]): Promise<void> {
  await Promise.all(transfers.map(({ easy }) => curl.multiRemoveHandle(easy)));
}
