// What the drivers that have a multi handle share.
import { type Curl, PAUSE } from '../../bridge/curl.ts';
import { end, type LiveTransfer, noteResumed } from '../transfer.ts';

export function check(name: string, code: number): void {
  if (code !== 0) throw new Error(`curl_multi_${name} failed with error ${code}`);
}

export async function collectResults(curl: Curl, transfers: LiveTransfer[]): Promise<void> {
  for (let left = transfers.length; left > 0; left--) {
    const { easy, code } = await curl.multiInfoRead();
    if (code === undefined) return;
    const transfer = transfers.find((each) => each.easy === easy);
    if (transfer && !transfer.ended) await end(transfer, code);
  }
}

/** Pausing and unpausing deliver data, so they are where an error of that delivery is returned. */
async function setPause(transfer: LiveTransfer, what: number): Promise<void> {
  const { curl, easy } = transfer;
  const error = await curl.easyPause(easy, what);
  if (error === 0) return;
  await end(transfer, error);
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
  for (const { easy } of transfers) await curl.multiRemoveHandle(easy);
}
